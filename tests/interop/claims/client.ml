open Declarations

let _ : Bytes.t = make "a"
let _ : int Stack.t Effect.t = Stack 1
let _ : (int * int) Effect.t = Fresh "a"
let () = assert ({ Plane.x = 1.; y = 2. }.Again.y = 2. && attempt () = Error Empty)
let () = assert (Stdlib__.one + Stdlib_.two = 3)
let () = match Plane.At (1, 2) with At (_, n) -> print_int n | Origin -> ()
