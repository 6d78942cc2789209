(** Ends a recursion that runs away, where OCaml's own limit would not.

    That limit is for each fiber alone, and counts neither the frames that are
    on the heap nor the data that frames keep alive. All of these functions
    raise [Stack_overflow]. *)

val most_frames : int
(** The longest continuation whose frames are on the heap. *)

val deeper : int -> int
(** Adds one to the length of such a continuation. *)

val watch : unit -> unit
(** From now on, weighs the stack once in a few million words of allocation. Its
    weight is that of its frames in all running fibers, and of what the heap and
    the fibers gained while it grew. That may reach OCaml's stack limit. At the
    default limit, two million frames pass whatever they weigh. *)

val fiber : (unit -> 'a) -> 'a
(** Runs the body of an effect handler, and counts its fiber until that ends.
    Fibers are not on the heap, so this weighs the stack as their number grows. *)
