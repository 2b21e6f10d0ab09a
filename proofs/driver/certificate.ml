(* From JSON to the arguments of the proved function, by the format rules of docs/certificate.md.
   Nothing is capped, merged, dropped or computed here. *)

open Json

type t = {
  sale : Proved.sale;
  allocation : Proved.q Proved.table Proved.table;
  claims : Proved.claims;
  evidence : Proved.evidence;
}

(* A reader takes the keys that lead to a value, the last one first, and the value. *)
type step = Key of string | Position of int

let refuse rule place complaint =
  let show = function Key key -> "[" ^ shown key ^ "]" | Position k -> Printf.sprintf "[%d]" k in
  let path = if place = [] then "the certificate" else String.concat "" (List.rev_map show place) in
  Problem.fail rule "%s %s" path complaint

let entries place = function
  | Object entries -> entries
  | _ -> refuse "format.type" place "must be an object"

let list read place = function
  | List elements -> List.mapi (fun k -> read (Position k :: place)) elements
  | _ -> refuse "format.type" place "must be a list"

let name place = function
  | String text -> Names.number text
  | _ -> refuse "format.type" place "must be a string"

let truth place = function
  | Bool truth -> truth
  | _ -> refuse "format.type" place "must be true or false"

let table read place json =
  let entry (key, json) = (Names.number key, read (Key key :: place) json) in
  List.map entry (entries place json)

(* An object with fixed keys. [record] refuses all other keys, and [field] a missing one. *)
let record keys place json =
  let entries = entries place json in
  let known (key, _) =
    if not (List.mem key keys) then refuse "format.keys" place ("has the unknown key " ^ shown key)
  in
  List.iter known entries;
  (place, entries)

let optional (place, entries) key read =
  Option.map (read (Key key :: place)) (List.assoc_opt key entries)

let field record key read =
  match optional record key read with
  | Some value -> value
  | None -> refuse "format.keys" (fst record) ("lacks the key " ^ shown key)

(* Numbers *)

let is_positive ~digits text =
  text <> "" && String.length text <= digits && text.[0] <> '0' && String.for_all is_digit text

let count place = function
  | Number text when text = "0" || is_positive ~digits:100 text -> Z.of_string_base 10 text
  | _ -> refuse "format.count" place "must be an integer from 0, of at most 100 digits"

let copies place json = { Proved.qnum = count place json; qden = Z.one }

let amount place json =
  let bad () =
    refuse "format.amount" place
      "must be a string like \"7\" or \"22/7\", in lowest terms, of at most 500,000 digits each"
  in
  let positive text =
    if is_positive ~digits:500_000 text then Z.of_string_base 10 text else bad ()
  in
  let signed text =
    if not (String.starts_with ~prefix:"-" text) then positive text
    else Z.neg (positive (String.sub text 1 (String.length text - 1)))
  in
  match match json with String text -> String.split_on_char '/' text | _ -> [] with
  | [ "0" ] -> { Proved.qnum = Z.zero; qden = Z.one }
  | [ whole ] -> { qnum = signed whole; qden = Z.one }
  | [ above; below ] when below <> "1" ->
      let qnum = signed above and qden = positive below in
      if Z.equal (Z.gcd qnum qden) Z.one then { qnum; qden } else bad ()
  | _ -> bad ()

(* The sale. [terms] says whether the syntax of version 2 is allowed. *)

let offer place json =
  let r = record [ "bid"; "copies" ] place json in
  { Proved.price = field r "bid" amount; limit = optional r "copies" count }

let bid ~terms place = function
  | List _ as offers when terms -> list offer place offers
  | json -> [ { Proved.price = amount place json; limit = None } ]

let budget ~terms place = function Null when terms -> None | json -> Some (amount place json)

let sale ~terms place json =
  let more = if terms then [ "reserves"; "hard_budgets" ] else [] in
  let r = record ([ "budgets"; "bids"; "supply" ] @ more) place json in
  {
    Proved.budgets = field r "budgets" (table (budget ~terms));
    bids = field r "bids" (table (table (bid ~terms)));
    supply = field r "supply" (table count);
    reserves = Option.value (optional r "reserves" (table amount)) ~default:[];
    hard_budgets = Option.value (optional r "hard_budgets" truth) ~default:false;
  }

let claims ~solved place json =
  let more = if solved then [ "guarantee" ] else [] in
  let r = record ([ "value"; "bound"; "lp_bound" ] @ more) place json in
  {
    Proved.claimed_value = field r "value" amount;
    bound = field r "bound" amount;
    lp_bound = field r "lp_bound" amount;
    guarantee = (if solved then Some (field r "guarantee" amount) else None);
  }

(* The proof of a tighter bound *)

let node ~hard place json : Proved.node =
  let has key = List.mem_assoc key (entries place json) in
  let only key read = field (record [ key ] place json) key read in
  if has "at" then
    let r = record [ "agent"; "item"; "at" ] place json in
    Branch (field r "agent" name, field r "item" name, field r "at" count)
  else if has "prices" then Prices (only "prices" (table amount))
  else if has "overspent" && hard then Overspent (only "overspent" name)
  else Empty (only "empty" name)

let entry ~hard place json =
  let r = record [ "agent"; "bound"; "tree" ] place json in
  {
    Proved.entry_agent = field r "agent" name;
    entry_bound = field r "bound" amount;
    tree = field r "tree" (list (node ~hard));
  }

let proof ~hard place json =
  field (record [ "components" ] place json) "components" (list (entry ~hard))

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
  let terms = header "version" [ (Number "1", false); (Number "2", true) ] in
  let solved = header "kind" [ (String "solve", true); (String "audit", false) ] in
  let sections = [ "claims"; "instance"; "allocation"; "dual"; "forest"; "proof" ] in
  let sections = if solved then "steps" :: sections else sections in
  let r = record ([ "format"; "version"; "kind" ] @ sections) [] json in
  let sale = field r "instance" (sale ~terms) in
  let primal = field r "forest" forest in
  if solved then needs (list step) r "steps";
  let proof = optional r "proof" (proof ~hard:sale.hard_budgets) in
  {
    sale;
    allocation = field r "allocation" (table (table copies));
    claims = field r "claims" (claims ~solved);
    evidence = { dual = field r "dual" (table amount); primal; proof };
  }
