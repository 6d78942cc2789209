(** Continuations that can be resumed many times.

    An operation raises {!Capture}. On its way to the handler, each call that
    has work left adds that work as a closure, a frame. The handler gets the
    frames as an immutable list, which it may run as often as it likes.

    A handler that a capture can reach has this form:
    {[
      let rec handler body =
        match body () with
        | x -> (* the return clause *)
        | exception Capture capture -> (
          match request capture handler with
          | Request (Flip, resume) -> (* a clause *)
          | other -> forward other)
    ]} *)

type capture
(** An operation, and the frames that it has passed. *)

exception Capture of capture

(** An operation, and the function that resumes after it. *)
type 'r request = Request : 'a Effect.t * ('a -> 'r) -> 'r request

val perform : 'a Effect.t -> 'a

val push : capture -> ('a -> 'b) -> 'b
(** [push capture rest] adds the frame [rest] and raises again. ['a] must be the
    type of the expression that raised. *)

val guard : capture -> ((unit -> 'a) -> 'b) -> 'b
(** [guard capture cases] is [push] for a [try]. [cases] gets a function that
    returns what the body has returned, or raises what it has raised. Until
    then the [try] waits among the frames, and costs later captures nothing. *)

val suspend : 'a Effect.t -> ('a -> 'b) -> 'b
(** Performs the operation, with a first frame. *)

val perform_before : 'a Effect.t -> (_ -> _) -> 'a
(** The same, in one branch of a [let]'s value. The frame is that [let]'s body. *)

val bind : (unit -> 'a) -> ('a -> 'b) -> 'b
(** [bind step rest] is [rest (step ())], where [step] may capture. *)

val request : capture -> ((unit -> 'a) -> 'r) -> 'r request
(** Ends a capture at the handler that caught it, which resuming puts back.
    If there are too many frames, resuming raises [Stack_overflow] in them. *)

val forward : 'r request -> 'r
(** Passes a request to the next handler. *)

val wind : (unit -> unit -> unit) -> (unit -> 'a) -> 'a
(** [wind enter body] calls [enter ()] each time that [body] starts or is
    resumed, and the function that this gives each time that [body] is left,
    be it by a capture. *)

val within : (unit -> unit -> unit) -> (unit -> 'a) -> 'a
(** [wind] for one run of [body]. It is for a handler's function, which every
    [resume] calls again. *)

val abandon : ((_, exn) result -> _) -> unit
(** Unwinds a resumption with {!Once.Abandoned}, which the place that performed
    the operation must raise. It can still be resumed afterwards. *)
