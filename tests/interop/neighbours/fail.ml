type t = Reason

let reason = Reason
