open Effect
open Effect.Deep

type 'a queue = {mutable front : 'a list; mutable back : 'a list}

let empty () = {front = []; back = []}
let push queue item = queue.back <- item :: queue.back

let rec pop queue =
  match queue.front, queue.back with
  | item :: rest, _ -> queue.front <- rest; Some item
  | [], [] -> None
  | [], back -> queue.front <- List.rev back; queue.back <- []; pop queue

type channel = {messages : int queue; readers : (int, unit) continuation queue}

let channel () = {messages = empty (); readers = empty ()}

type _ Effect.t +=
  | Yield : unit t
  | Send : channel * int -> unit t
  | Receive : channel -> int t
  | Fork : (unit -> unit) -> unit t

let yield () = perform Yield
let send (channel, message) = perform (Send (channel, message))
let receive channel = perform (Receive channel)
let fork child = perform (Fork child)

let schedule main =
  let ready = empty () in
  let next () = match pop ready with Some task -> task () | None -> () in
  let rec spawn task =
    match task () with
    | () -> next ()
    | effect Yield, k -> push ready (fun () -> continue k ()); next ()
    | effect Fork child, k -> push ready (fun () -> continue k ()); spawn child
    | effect Send (channel, message), k ->
      (match pop channel.readers with
       | Some reader -> push ready (fun () -> continue reader message)
       | None -> push channel.messages message);
      continue k ()
    | effect Receive channel, k ->
      (match pop channel.messages with
       | Some message -> continue k message
       | None -> push channel.readers k; next ())
  in
  spawn main

(* The length of a Collatz chain, with a turn for the others at each odd number. *)
let rec chain n steps =
  if n = 1 then steps
  else if n land 1 = 0 then chain (n / 2) (steps + 1)
  else (yield (); chain (3 * n + 1) (steps + 1))

let rec worker jobs results =
  let job = receive jobs in
  if job > 0 then begin
    send (results, chain job 0);
    worker jobs results
  end

let workers = 12

let run n =
  let jobs = channel () and results = channel () and credits = channel () and digest = ref 0 in
  schedule (fun () ->
    for _worker = 1 to workers do
      fork (fun () -> worker jobs results);
      send (credits, 1)
    done;
    fork (fun () ->
      for job = 1 to n do
        ignore (receive credits);
        send (jobs, job)
      done;
      for _worker = 1 to workers do send (jobs, 0) done);
    for _job = 1 to n do
      let steps = receive results in
      digest := (!digest * 31 + steps) land 0xfffffff;
      send (credits, 1)
    done);
  !digest

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
