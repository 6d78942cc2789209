(* The names by which exceptions are printed, wherever they are declared. *)
let show e = print_endline (Printexc.to_string e)
module type S = sig val e : exn end
module F (X : sig end) = struct exception E let e = E module I = struct exception J end end
module A = F (struct end)
let () = show A.e; show A.I.J
module G (X : S) (Y : sig end) = struct exception E let e = E let x = X.e end
module B = G (struct exception Arg let e = Arg end) (A)
let () = show B.e; show B.x
module B2 = G (struct module Z = struct exception Arg end let e = Z.Arg end) (A)
let () = show B2.x
module C : S = struct exception Hid let e = Hid end
let () = show C.e
module D : sig exception V end = struct exception V end
let () = show D.V
include struct exception Inc module Q = struct exception R end end
let () = show Inc; show Q.R
open struct exception Op module Q2 = struct exception R end end
let () = show Op; show Q2.R
module N = struct
  include struct exception Inc end
  open struct exception Op end
  let () = show Inc; show Op
  module H () = struct exception E end
  module K = functor (_ : sig end) -> struct exception E end
  include F (struct end)
end
module H1 = N.H ()
module K1 = N.K (A)
let () = show H1.E; show K1.E; show N.E
module _ = struct exception An let () = show An end
module W = (functor (X : sig end) -> struct exception E end) (A)
let () = show W.E
module FF (X : sig end) = struct module G (Y : sig end) = struct exception E end module M = F (X) include struct exception I end end
module FF1 = FF (A)
module FF2 = FF1.G (A)
let () = show FF2.E; show FF1.M.E; show FF1.I
module FS (X : sig end) : S = struct exception E let e = E end
module FS1 = FS (A)
let () = show FS1.e
module FT : functor (Z : sig end) -> S = functor (X : sig end) -> struct exception E let e = E end
module FT1 = FT (A)
let () = show FT1.e
let () = let module L = struct exception E module M = struct exception E end end in show L.E; show L.M.E
let () = let module L = F (A) in show L.E
let () = let module L (X : sig end) = struct exception E end in let module M = L (A) in show M.E
let () = let open struct exception E end in show E
include (struct exception Sl end : sig exception Sl end)
let () = show Sl
type exn += Ext
let () = show Ext
