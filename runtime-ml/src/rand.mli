val float : unit -> float
(** At least -1 and below 1, from a new seed in each run. *)
