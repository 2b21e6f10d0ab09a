(* The fingerprint, by docs/certificate.md, of the very sale that the proved function is given. *)

open Json

let rational (q : Proved.q) = Q.make q.qnum q.qden
let amount q = String (Q.to_string q)
let count n = Number (Z.to_string n)
let table write entries = Object (List.rev_map (fun (key, v) -> (Names.name key, write v)) entries)

(* A bid's offers as (price, quantity): the real ones, one for each price, from the highest down. *)
let canonical (bid : Proved.offer list) =
  let merge (price, limit) = function
    | (same, other) :: lower when Q.equal price same ->
        (price, match (limit, other) with Some m, Some n -> Some (Z.add m n) | _ -> None) :: lower
    | lower -> (price, limit) :: lower
  in
  List.filter Proved.real bid
  |> List.map (fun (o : Proved.offer) -> (rational o.price, o.quantity))
  |> List.sort (fun (p, _) (q, _) -> Q.compare q p)
  |> fun sorted -> List.fold_right merge sorted []

let offer = function
  | price, None -> Object [ ("bid", amount price) ]
  | price, Some copies -> Object [ ("bid", amount price); ("copies", count copies) ]

let bid = function [ (price, None) ] -> amount price | offers -> List (List.map offer offers)

(* Changes each entry, and drops those that are then empty. *)
let nonempty change =
  List.filter_map (fun (key, v) -> match change v with [] -> None | left -> Some (key, left))

let supply (sale : Proved.sale) bids =
  let notable = Hashtbl.create 4096 in
  List.iter (fun item -> Hashtbl.replace notable item Z.one) (Proved.items sale);
  List.iter (fun (_, row) -> List.iter (fun (item, _) -> Hashtbl.remove notable item) row) bids;
  let note (item, n) = if not (Z.equal n Z.one) then Hashtbl.replace notable item n in
  List.iter note sale.supply;
  List.of_seq (Hashtbl.to_seq notable)

let instance (sale : Proved.sale) =
  let bids = nonempty (nonempty canonical) sale.bids in
  let reserves = List.filter (fun (_, q) -> Q.sign (rational q) <> 0) sale.reserves in
  let stated q = amount (rational q) in
  Object
    ([
       ("bids", table (table bid) bids);
       ("budgets", table (Option.fold ~none:Null ~some:stated) sale.budgets);
       ("supply", table count (supply sale bids));
     ]
    @ (if reserves = [] then [] else [ ("reserves", table stated reserves) ])
    @ if sale.hard_budgets then [ ("hard_budgets", Bool true) ] else [])

(* In version 3 the file's own instance is canonical. *)
let of_certificate (c : Certificate.t) =
  let canonical = match c.rules with Some rules -> rules.instance | None -> instance c.sale in
  Sha256.to_hex (Sha256.string (to_string canonical))
