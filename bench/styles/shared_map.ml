let settings ranges =
  let rec choose ranges k =
    match ranges with
    | [] -> k []
    | (left, right) :: rest ->
      let continue chosen = choose rest (fun others -> k (chosen :: others)) in
      let first = continue left in
      first @ continue right
  in
  choose ranges (fun result -> [result])

type particle = {position : int; speed : int; charge : int}

let field = 4096

let make_particle i =
  {position = (i * 97) land (field - 1); speed = i mod 7 - 3; charge = i mod 3 - 1}

let accelerate pull particle =
  let towards = if particle.position < field / 2 then pull else -pull in
  {particle with speed = particle.speed + towards * particle.charge}

let slow limit particle =
  if particle.speed > limit then {particle with speed = limit}
  else if particle.speed < -limit then {particle with speed = -limit}
  else particle

let move drift particle =
  {particle with position = (particle.position + particle.speed + drift) land (field - 1)}

let energy particles =
  particles
  |> List.map (fun particle -> particle.speed * particle.speed + particle.position / 64)
  |> List.fold_left ( + ) 0

let advance pull limit drift particles =
  particles
  |> List.map (accelerate pull)
  |> List.map (slow limit)
  |> List.map (move drift)

let simulate steps setting =
  match setting with
  | [count; pull; limit; drift] ->
    let rec loop step particles total =
      if step = steps then total
      else
        let particles = advance pull limit drift particles in
        loop (step + 1) particles (total + energy particles)
    in
    loop 0 (List.init count make_particle) 0
  | _ -> failwith "a setting has four numbers"

let digest results =
  List.fold_left (fun total result -> (total * 31 + result) land 0xfffffff) 0 results

let run steps =
  settings [(20, 200); (1, 3); (8, 20); (0, 5)]
  |> List.map (simulate steps)
  |> digest

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
