let greeting = "hello"
let add _ _ = ()
