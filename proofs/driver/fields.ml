(* Readers of the kinds of value that a certificate is made of. *)

open Json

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

let text place = function String text -> text | _ -> refuse "format.type" place "must be a string"
let name place json = Names.number (text place json)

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
