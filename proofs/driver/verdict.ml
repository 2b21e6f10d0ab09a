(* The proved function's answer, in words. *)

open Printf

let exact q = Q.to_string (Fingerprint.rational q)

(* The exact amount, and for a fraction its decimal, cut after six places. *)
let in_full (q : Proved.q) =
  let million = Z.of_int 1_000_000 in
  let millionths, cut = Z.div_rem (Z.mul (Z.abs q.qnum) million) q.qden in
  let whole, rest = Z.div_rem millionths million in
  let sign = if Z.sign q.qnum < 0 then "-" else "" in
  let more = if Z.sign cut = 0 then "" else "..." in
  if Z.equal q.qden Z.one then exact q
  else sprintf "%s = %s%s.%06d%s" (exact q) sign (Z.to_string whole) (Z.to_int rest) more

let rules_left_out (rules : Rules.t) =
  let award = "Not checked: that the awards follow priority, the rule for ties and the seed." in
  (if rules.priority then [ award ] else []) @ [ "Not checked: the proceeds." ]

let verified (c : Certificate.t) =
  let { Proved.claimed_value; bound; lp_bound; guarantee } = c.claims in
  let under_rules =
    if Option.is_some c.rules then ", keeps every minimum, multiple and limit," else ""
  in
  let if_solved line = Option.to_list (Option.map line guarantee) in
  [ "value: " ^ in_full claimed_value; "bound: " ^ in_full bound; "lp_bound: " ^ in_full lp_bound ]
  @ if_solved (fun g -> "guarantee: " ^ in_full g)
  @ [
      "fingerprint: " ^ Fingerprint.of_certificate c;
      sprintf "Proved: the allocation is feasible%s and earns the value." under_rules;
      "Proved: no feasible allocation earns more than the bound.";
      "Proved: lp_bound is the LP's optimum, and at least the bound.";
    ]
  @ (if exact claimed_value = exact bound then [ "Proved: the allocation is optimal." ] else [])
  @ if_solved (fun _ -> "Proved: the value is at least guarantee * lp_bound.")
  @ [ "Not checked: the shape of the forest, and its phase 2." ]
  @ if_solved (fun _ -> "Not checked: the steps, and the formula of the guarantee.")
  @ Option.fold ~none:[] ~some:rules_left_out c.rules
  @ [ "This holds for the bids inside the certificate. Compare the fingerprint with your own." ]

let name number = Json.shown (Names.name number)
let show q = Json.abridged (exact q)

let limit (c : Certificate.t) number = name (Rules.limit_name (Option.get c.rules) number)
let entry (c : Certificate.t) n = (if Option.is_some c.rules then "item " else "agent ") ^ name n

let copies c claim : Proved.copies_fault -> string = function
  | Stranger i -> sprintf "has agent %s, who is not in the instance" (name i)
  | NoCopies (i, j) ->
      sprintf "gives agent %s item %s, which is not in the instance or has a negative share"
        (name i) (name j)
  | OverSupply j -> sprintf "gives more of item %s than its supply" (name j)
  | OverOffers (i, j) ->
      sprintf "gives agent %s more of item %s than its live offers cover" (name i) (name j)
  | OtherOffers (i, j) ->
      sprintf "must have one count for each offer of agent %s on item %s" (name i) (name j)
  | UnderMinimum (i, j) ->
      sprintf "gives an offer of agent %s on item %s less than its minimum" (name i) (name j)
  | NoMultiple (i, j) ->
      sprintf "gives an offer of agent %s on item %s what is not a multiple" (name i) (name j)
  | OverLimit l -> sprintf "breaks the limit %s" (limit c l)
  | OverBudget i -> sprintf "gives agent %s more than its budget pays for" (name i)
  | OtherValue q -> sprintf "earns %s, but %s" (show q) claim

(* The exit status, the rule, and the message. *)
let rec refused (certificate : Certificate.t) (fault : Proved.fault) =
  let c = certificate.claims and copies = copies certificate in
  let not_checked rule = ksprintf (fun message -> (2, rule, message)) in
  let rejected rule = ksprintf (fun message -> (1, rule, message)) in
  match fault with
  | FormatRepeat -> not_checked "format.repeat" "an agent or a bid is listed twice"
  | FormatCount -> not_checked "format.count" "the allocation splits a copy"
  | InstanceBudget i ->
      not_checked "instance.budget" "agent %s is not in budgets, or its budget is negative" (name i)
  | InstanceSupply j -> not_checked "format.count" "the supply of item %s is negative" (name j)
  | InstanceReserve j ->
      not_checked "instance.reserve" "the reserve of item %s is negative" (name j)
  | InstanceRules -> not_checked "instance.rules" "a limit, a multiple or an offer is out of range"
  | InAllocation why ->
      let rule =
        match why with
        | Stranger _ | NoCopies _ -> "allocation.names"
        | OverSupply _ -> "allocation.supply"
        | OverOffers _ | OtherOffers _ -> "allocation.offers"
        | UnderMinimum _ -> "allocation.minimum"
        | NoMultiple _ -> "allocation.multiple"
        | OverLimit _ -> "allocation.limit"
        | OverBudget _ -> "allocation.budget"
        | OtherValue _ -> "allocation.value"
      in
      rejected rule "the allocation %s" (copies ("claims.value is " ^ show c.claimed_value) why)
  | InForest why ->
      let rule =
        match why with
        | OverSupply _ | OverBudget _ -> "forest.feasible"
        | OtherValue _ -> "forest.value"
        | _ -> "forest.edge"
      in
      rejected rule "the forest's x %s" (copies ("claims.lp_bound is " ^ show c.lp_bound) why)
  | DualRange i ->
      rejected "dual.range"
        "the dual of %s must be of an agent, lie in [0, 1], and be 0 without a budget" (name i)
  | DualBound q ->
      rejected "dual.bound"
        "claims.lp_bound is %s, but the dual gives %s" (show c.lp_bound) (show q)
  | ProofComponent i ->
      rejected "proof.component"
        "%s is in no component, or in one that is listed twice" (entry certificate i)
  | ProofCover -> rejected "proof.cover" "the list of nodes is not exactly one whole tree"
  | ProofBranch -> rejected "proof.branch" "the branch is on no bid or offer of this component"
  | ProofEmpty -> rejected "proof.empty" "the ranges on its item can be met"
  | ProofExceeded -> rejected "proof.exceeded" "the least copies keep to its limit"
  | ProofCrossed -> rejected "proof.empty" "its ranges cross, so it must be marked as empty"
  | ProofOverspent ->
      rejected "proof.overspent"
        "it must be marked overspent exactly if its agent's least copies exceed a hard budget"
  | ProofPrice j ->
      rejected "proof.price" "the price of %s is negative, or of no item of this component" (name j)
  | ProofLimitPrice l ->
      rejected "proof.price"
        "the price of %s is negative, or of no limit of this component" (limit certificate l)
  | ProofLeaf q ->
      rejected "proof.leaf" "the prices give %s, which is more than the entry's bound" (show q)
  | ProofWork ->
      not_checked "proof.work" "a knapsack has more than %s states" (Z.to_string Proved.max_states)
  | AtNode (i, node, why) ->
      let status, rule, message = refused certificate why in
      let place = sprintf "the component of %s, node %s" (entry certificate i) (Z.to_string node) in
      (status, rule, place ^ ": " ^ message)
  | ConclusionBound q ->
      rejected "conclusion.bound"
        "claims.bound is %s, but what is proved is %s" (show c.bound) (show q)
  | ConclusionFloor ->
      rejected "conclusion.floor"
        "the value %s is less than guarantee * lp_bound" (show c.claimed_value)
