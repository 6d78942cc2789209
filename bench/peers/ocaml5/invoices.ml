open Effect
open Effect.Deep

type _ Effect.t += Price : int -> int t | Tax_rate : int t | Audit : int -> unit t

exception Reject of int

let price product = perform (Price product)
let tax_rate () = perform Tax_rate
let audit entry = perform (Audit entry)
let reject product = raise_notrace (Reject product)

type line = {product : int; quantity : int}
type order = {customer : int; lines : line list; coupons : int list}

let products = 64
let customers = 16

let make_order number =
  let line i = {product = (number * 7 + i * 13) mod products; quantity = (number + i * i) mod 41} in
  { customer = number mod customers;
    lines = List.init (3 + number mod 9) line;
    coupons = List.init (number mod 3) (fun i -> 5 + 10 * i) }

let line_total line =
  if line.quantity = 0 then reject line.product
  else
    let gross = price line.product * line.quantity in
    if line.quantity >= 20 then (audit line.product; gross - gross / 10) else gross

let order_total order =
  let net = List.fold_left (fun sum line -> sum + line_total line) 0 order.lines in
  let due = ref net in
  List.iter (fun coupon -> audit coupon; due := !due - coupon) order.coupons;
  !due + !due * tax_rate () / 100

let bill balances orders =
  List.iter
    (fun order ->
      match order_total order with
      | total -> balances.(order.customer) <- balances.(order.customer) + total
      | exception Reject product -> audit (1000 + product))
    orders

let collect balances =
  let paid = ref 0 in
  for customer = 0 to customers - 1 do
    while balances.(customer) > 50_000 do
      let instalment = balances.(customer) / 2 in
      balances.(customer) <- balances.(customer) - instalment;
      paid := !paid + instalment;
      audit customer
    done
  done;
  !paid

let with_prices day action =
  let catalogue = Array.init products (fun product -> 100 + (product * 37 + day) land 255) in
  try action () with
  | effect Price product, k -> continue k catalogue.(product)
  | effect Tax_rate, k -> continue k (15 + day land 7)

let with_audit action =
  let trail = ref 0 in
  match action () with
  | result -> result + !trail
  | effect Audit entry, k -> trail := (!trail * 33 + entry) land 0xffffff; continue k ()

let run days =
  let orders = List.init 200 make_order and balances = Array.make customers 0 in
  with_audit (fun () ->
    let income = ref 0 in
    for day = 1 to days do
      with_prices day (fun () -> bill balances orders);
      income := !income + collect balances
    done;
    !income)

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)))
