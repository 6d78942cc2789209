type t = Secret

let secret = Secret
let concat _ _ = "captured"
