let queue queue = List.of_seq (Queue.to_seq queue)

let table table = List.of_seq (Hashtbl.to_seq table)
