(* From JSON to the arguments of the proved function, by the format rules of docs/certificate.md.
   Nothing is capped, merged, dropped or computed here. *)

open Json
open Fields

type t = {
  sale : Proved.sale;
  allocation : Proved.given;
  claims : Proved.claims;
  evidence : Proved.evidence;
  rules : Rules.t option;  (* in version 3 *)
}

(* The sale *)

let offer ~version place json =
  let more = if version = 3 then [ "min"; "order" ] else [] in
  let r = record ([ "bid"; "copies" ] @ more) place json in
  {
    Proved.price = field r "bid" amount;
    quantity = optional r "copies" count;
    minimum = Option.value (optional r "min" count) ~default:Z.zero;
  }

let bid ~version place = function
  | List _ as offers when version > 1 -> list (offer ~version) place offers
  | json -> [ { Proved.price = amount place json; quantity = None; minimum = Z.zero } ]

let budget ~version place =
  function Null when version > 1 -> None | json -> Some (amount place json)

let sale ~version place json =
  let more = if version > 1 then [ "reserves"; "hard_budgets" ] else [] in
  let more = if version = 3 then "rules" :: more else more in
  let r = record ([ "budgets"; "bids"; "supply" ] @ more) place json in
  let rules = if version = 3 then Some (Rules.read r) else None in
  let of_rules part = Option.fold ~none:[] ~some:part rules in
  let sale =
    {
      Proved.budgets = field r "budgets" (table (budget ~version));
      bids = field r "bids" (table (table (bid ~version)));
      supply = field r "supply" (table count);
      reserves = Option.value (optional r "reserves" (table amount)) ~default:[];
      hard_budgets = Option.value (optional r "hard_budgets" truth) ~default:false;
      multiples = of_rules (fun rules -> rules.Rules.multiples);
      limits = of_rules (fun rules -> List.map snd rules.Rules.limits);
    }
  in
  Option.iter (Canonical.require r sale) rules;
  (sale, rules)

let claims ~rounded ~version place json =
  let more = if rounded then [ "guarantee" ] else if version = 3 then [ "proceeds" ] else [] in
  let r = record ([ "value"; "bound"; "lp_bound" ] @ more) place json in
  if version = 3 then ignore (field r "proceeds" amount);
  {
    Proved.claimed_value = field r "value" amount;
    bound = field r "bound" amount;
    lp_bound = field r "lp_bound" amount;
    guarantee = (if rounded then Some (field r "guarantee" amount) else None);
  }

(* The proof of a tighter bound. With rules, [limit] gives the number of a limit's name. *)

let node ~hard ~limit place json : Proved.node =
  let has key = List.mem_assoc key (entries place json) in
  let only key read = field (record [ key ] place json) key read in
  let with_rules key = if Option.is_some limit then [ key ] else [] in
  match limit with
  | _ when has "at" ->
      let r = record ([ "agent"; "item"; "at" ] @ with_rules "offer") place json in
      let offer = if Option.is_some limit then field r "offer" count else Z.zero in
      Branch (field r "agent" name, field r "item" name, offer, field r "at" count)
  | _ when has "prices" ->
      let r = record ("prices" :: with_rules "limits") place json in
      let of_limits = Option.value (optional r "limits" (table amount)) ~default:[] in
      let numbered (name, price) = (Option.get limit name, price) in
      Prices (field r "prices" (table amount), List.map numbered of_limits)
  | Some number when has "exceeded" -> Exceeded (number (only "exceeded" name))
  | _ when has "overspent" && hard -> Overspent (only "overspent" name)
  | _ -> Empty (only "empty" name)

let entry ~hard ~limit place json =
  let named_by = if Option.is_some limit then "item" else "agent" in
  let r = record [ named_by; "bound"; "tree" ] place json in
  {
    Proved.entry_name = field r named_by name;
    entry_bound = field r "bound" amount;
    tree = field r "tree" (list (node ~hard ~limit));
  }

let proof ~hard ~limit place json =
  field (record [ "components" ] place json) "components" (list (entry ~hard ~limit))

(* Of the forest, only x is evidence. Of the rest, and of the steps, the form is checked. *)

let form_of fields place json =
  let r = record (List.map fst fields) place json in
  List.iter (fun (key, check) -> check r key) fields

let needs read r key = ignore (field r key read)
let may_have read r key = ignore (optional r key read)

let forest place json =
  let r = record [ "x"; "epsilon"; "dual" ] place json in
  needs amount r "epsilon";
  needs (table amount) r "dual";
  field r "x" (table (table amount))

let shift = form_of [ ("path", needs (list name)); ("amount", needs amount) ]
let lie = form_of [ ("item", needs name); ("bid", needs amount); ("shifts", needs (list shift)) ]

let step =
  form_of
    [
      ("agent", needs name);
      ("copies", needs (table count));
      ("phi_delta", needs amount);
      ("lie", may_have lie);
    ]

let tolerance place json =
  if Z.sign (count place json) = 0 then refuse "format.count" place "must be at least 1"

(* The whole file *)

let read json =
  let header key meanings =
    let stated = List.assoc_opt key (entries [] json) in
    match Option.bind stated (fun json -> List.assoc_opt json meanings) with
    | Some meaning -> meaning
    | None ->
        let texts = List.map (fun (json, _) -> to_string json) meanings in
        refuse "format.header" [ Key key ] ("must be " ^ String.concat " or " texts)
  in
  header "format" [ (String "exact-mba-certificate", ()) ];
  let version = header "version" [ (Number "1", 1); (Number "2", 2); (Number "3", 3) ] in
  let solved = header "kind" [ (String "solve", true); (String "audit", false) ] in
  let rounded = solved && version < 3 in
  let sections = [ "claims"; "instance"; "allocation"; "dual"; "forest"; "proof" ] in
  let more =
    if rounded then [ "steps" ]
    else if version < 3 then []
    else if solved then [ "seed" ]
    else [ "seed"; "tolerance" ]
  in
  let r = record ([ "format"; "version"; "kind" ] @ sections @ more) [] json in
  let sale, rules = field r "instance" (sale ~version) in
  let primal = field r "forest" forest in
  if rounded then needs (list step) r "steps";
  if version = 3 then needs text r "seed";
  may_have tolerance r "tolerance";
  let limit = Option.map Rules.limit_numbers rules in
  let proof = optional r "proof" (proof ~hard:sale.hard_budgets ~limit) in
  let allocation read = field r "allocation" (table (table read)) in
  {
    sale;
    allocation =
      (if version = 3 then ByOffer (allocation (list count)) else Totals (allocation copies));
    claims = field r "claims" (claims ~rounded ~version);
    evidence = { dual = field r "dual" (table amount); primal; proof };
    rules;
  }
