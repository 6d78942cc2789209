type t = { mutable float : float }

let[@inline] make float = { float }

let[@inline] get cell = cell.float

let[@inline] set cell value = cell.float <- value
