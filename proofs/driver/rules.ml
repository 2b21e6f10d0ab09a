(* The [rules] of a sale, in version 3. The proved function gets the multiples and the limits. *)

open Fields

type t = {
  priority : bool;
  ties : string option;
  uniform : bool;
  multiples : Z.t Proved.table;
  limits : Proved.limit Proved.table;
  instance : Json.t;  (* as the file has it *)
}

let one_of words place json =
  let word = text place json in
  if List.mem word words then word
  else refuse "instance.canonical" place ("must be absent, or " ^ String.concat " or " words)

let limit place json =
  let r = record [ "name"; "agents"; "items"; "copies"; "amount" ] place json in
  let on_amount, at_most =
    match (optional r "copies" copies, optional r "amount" amount) with
    | Some size, None -> (false, size)
    | None, Some size -> (true, size)
    | _ -> refuse "format.keys" place "must have exactly one of copies and amount"
  in
  let on_agents = optional r "agents" (list name) and on_items = optional r "items" (list name) in
  (field r "name" name, { Proved.on_agents; on_items; on_amount; at_most })

let read instance =
  let keys = [ "award"; "ties"; "payment"; "multiples"; "limits" ] in
  let r = Option.value (optional instance "rules" (record keys)) ~default:([], []) in
  {
    priority = Option.is_some (optional r "award" (one_of [ "priority" ]));
    ties = optional r "ties" (one_of [ "order"; "largest"; "draw"; "pro-rata" ]);
    uniform = Option.is_some (optional r "payment" (one_of [ "lowest-winning" ]));
    multiples = Option.value (optional r "multiples" (table count)) ~default:[];
    limits = Option.value (optional r "limits" (list limit)) ~default:[];
    instance = Json.Object (snd instance);
  }

(* The proved function knows a limit by its place in the list. A name that is no limit's gets a
   negative number. *)
let limit_numbers rules =
  let places = Hashtbl.create 64 in
  List.iteri (fun place (name, _) -> Hashtbl.add places name (Z.of_int place)) rules.limits;
  fun name -> Option.value (Hashtbl.find_opt places name) ~default:(Z.lognot name)

let limit_name rules number =
  if Z.sign number < 0 then Z.lognot number else fst (List.nth rules.limits (Z.to_int number))
