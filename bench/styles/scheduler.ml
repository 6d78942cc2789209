type 'a queue = {mutable front : 'a list; mutable back : 'a list}

let empty () = {front = []; back = []}
let push queue item = queue.back <- item :: queue.back

let rec pop queue =
  match queue.front, queue.back with
  | item :: rest, _ -> queue.front <- rest; Some item
  | [], [] -> None
  | [], back -> queue.front <- List.rev back; queue.back <- []; pop queue

type channel = {messages : int queue; readers : (int -> unit) queue}

let channel () = {messages = empty (); readers = empty ()}

let ready : (unit -> unit) queue = empty ()
let next () = match pop ready with Some task -> task () | None -> ()
let yield k = push ready k; next ()
let fork child k = push ready k; child ()

let send channel message =
  match pop channel.readers with
  | Some reader -> push ready (fun () -> reader message)
  | None -> push channel.messages message

let receive channel k =
  match pop channel.messages with
  | Some message -> k message
  | None -> push channel.readers k; next ()

let rec chain n steps k =
  if n = 1 then k steps
  else if n land 1 = 0 then chain (n / 2) (steps + 1) k
  else yield (fun () -> chain (3 * n + 1) (steps + 1) k)

let rec worker jobs results =
  receive jobs (fun job ->
    if job > 0 then chain job 0 (fun steps -> send results steps; worker jobs results) else next ())

let workers = 12

let run n =
  let jobs = channel () and results = channel () and credits = channel () and digest = ref 0 in
  let rec produce job =
    if job <= n then receive credits (fun _ -> send jobs job; produce (job + 1))
    else (for _worker = 1 to workers do send jobs 0 done; next ())
  in
  let rec gather job =
    if job > n then next ()
    else
      receive results (fun steps ->
        digest := (!digest * 31 + steps) land 0xfffffff;
        send credits 1;
        gather (job + 1))
  in
  let rec hire count =
    if count > workers then fork (fun () -> produce 1) (fun () -> gather 1)
    else fork (fun () -> worker jobs results) (fun () -> send credits 1; hire (count + 1))
  in
  hire 1;
  !digest

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
