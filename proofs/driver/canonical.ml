(* An instance of version 3 must be in canonical form, so that a sale has one fingerprint. The
   theorem does not rest on this. *)

open Fields

let demand holds place complaint = if not holds then refuse "instance.canonical" place complaint

let rec sorted before = function
  | a :: (b :: _ as rest) -> before a b && sorted before rest
  | _ -> true

let rising names = sorted (fun a b -> Names.name a < Names.name b) names

let member names =
  let set = Hashtbl.create 4096 in
  List.iter (fun name -> Hashtbl.replace set name ()) names;
  Hashtbl.mem set

let offer ~ordered place json =
  let r = (place, entries place json) in
  let price = field r "bid" amount and copies = optional r "copies" count in
  let least = optional r "min" count and order = optional r "order" count in
  let from n = Option.fold ~none:true ~some:(fun count -> Z.geq count n) in
  demand (Z.sign price.qnum >= 0) place "has a negative price";
  demand (from Z.one copies && from (Z.of_int 2) least) place "has 0 copies, or a min under 2";
  demand (Option.is_some order = ordered) place "must have an order exactly if ties go by order";
  if not (from (Option.value least ~default:Z.zero) copies) then
    refuse "instance.minimum" place "has a min above its copies";
  (Q.make price.qnum price.qden, [ order; Option.map Z.neg copies; least ])

(* By falling price, rising order, falling copies and rising min. What is not stated comes first. *)
let in_order (price, rest) (price', rest') =
  Q.gt price price'
    || (Q.equal price price' && List.compare (Option.compare Z.compare) rest rest' <= 0)

let bid ~ordered place = function
  | Json.List ([] | [ Object [ _ ] ]) -> demand false place "is empty, or must be an amount"
  | List _ as offers ->
      demand (sorted in_order (list (offer ~ordered) place offers)) place "is out of order"
  | price -> ignore (offer ~ordered place (Object [ ("bid", price) ]))

let no_default place json =
  demand (not (List.mem json Json.[ Object []; List []; Bool false ])) place "states a default"

let rules_fit place (sale : Proved.sale) (rules : Rules.t) =
  let is_agent = member (List.map fst sale.budgets) and is_item = member (Proved.items sale) in
  let known test names =
    if not (List.for_all test names) then
      refuse "instance.rules" place "names an agent or an item that the sale does not have"
  in
  let listed test =
    Option.iter (fun names ->
        demand (names <> [] && rising names) place
          "has a list of names that is empty or not rising";
        known test names)
  in
  let limit (_, (limit : Proved.limit)) =
    demand (Z.sign limit.at_most.qnum >= 0) place "has a negative limit";
    listed is_agent limit.on_agents;
    listed is_item limit.on_items
  in
  demand (rules.priority || (rules.ties = None && not rules.uniform)) place "needs priority";
  demand (sale.hard_budgets || not rules.priority) place "needs hard budgets";
  demand (List.for_all (fun (_, n) -> Z.gt n Z.one) rules.multiples) place "has a multiple under 2";
  known is_item (List.map fst rules.multiples);
  demand (rising (List.map fst rules.limits)) place "must have its limits by rising name";
  List.iter limit rules.limits

let require ((place, stated) as instance) (sale : Proved.sale) (rules : Rules.t) =
  let at key = Key key :: place in
  let row place json =
    demand (table (bid ~ordered:(rules.ties = Some "order")) place json <> []) place "has no bid"
  in
  ignore (field instance "bids" (table row));
  List.iter (fun key -> ignore (optional instance key no_default))
    [ "reserves"; "hard_budgets"; "rules" ];
  if List.mem_assoc "rules" stated then ignore (field instance "rules" (table no_default));
  rules_fit (at "rules") sale rules;
  let bids = List.concat_map snd sale.bids in
  let has_bid = member (List.map fst bids) and has_supply = member (List.map fst sale.supply) in
  demand
    (List.for_all (fun (item, n) -> not (has_bid item && Z.equal n Z.one)) sale.supply
    && List.for_all (fun (item, _) -> has_bid item || has_supply item) sale.reserves)
    (at "supply") "must list exactly the items that do not have one copy, or have no bid";
  demand (List.for_all (fun (_, q) -> Z.sign q.Proved.qnum <> 0) sale.reserves) (at "reserves")
    "has a 0";
  let has_minimum (_, offers) = List.exists (fun o -> Z.sign o.Proved.minimum > 0) offers in
  demand (List.mem_assoc "rules" stated || List.exists has_minimum bids) place "has no rules"
