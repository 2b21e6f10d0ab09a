(** The theorem is not empty: three worked sales, whose certificates are accepted, and whose values
    Coq computes from the plain definitions of Statement.v. *)

From Coq Require Import List QArith.
From MBA Require Import Statement Faults Tree Bound Check.
Import ListNotations.

Definition ann := 0%Z.
Definition bo := 1%Z.
Definition cy := 2%Z.
Definition lamp := 3%Z.
Definition pen := 4%Z.
Definition mug := 5%Z.

Definition any p := {| price := p; quantity := None; minimum := 0 |}.
Definition up_to n p := {| price := p; quantity := Some n; minimum := 0 |}.
Definition exactly n p := {| price := p; quantity := Some n; minimum := n |}.

(** * The example of docs/certificate.md, whose optimum 3 is under its LP bound 4 *)

Definition two_agents :=
  {| budgets := [(ann, Some 2); (bo, Some 2)];
     bids := [(ann, [(lamp, [any 2]); (pen, [any 1])]); (bo, [(lamp, [any 2]); (mug, [any 1])])];
     supply := []; reserves := []; hard_budgets := false; multiples := []; limits := [] |}.
Definition split := [(ann, [(pen, 1)]); (bo, [(lamp, 1); (mug, 1)])].

Definition check_two_agents value bound :=
  let leaf := Prices [(lamp, 1)] [] in
  check two_agents (Totals split)
    {| claimed_value := value; bound := bound; lp_bound := 4; guarantee := Some (3 # 4) |}
    {| dual := [];
       primal := [(ann, [(lamp, 1 # 2); (pen, 1)]); (bo, [(lamp, 1 # 2); (mug, 1)])];
       proof := Some [{| entry_name := ann; entry_bound := bound; tree := [leaf] |}] |}.

Example two_agents_value : value two_agents (listed split) == 3.
Proof. reflexivity. Qed.

Example two_agents_accepted : check_two_agents 3 3 = Verified.
Proof. vm_compute. reflexivity. Qed.

Example two_agents_optimal y : feasible two_agents y -> value two_agents y <= 3.
Proof. apply (check_sound _ _ _ _ two_agents_accepted). Qed.

Example false_value_refused : check_two_agents 4 4 = Refused (InAllocation (OtherValue 3)).
Proof. vm_compute. reflexivity. Qed.

Example false_bound_refused : check_two_agents 3 2 = Refused (AtNode ann 1 (ProofLeaf 3)).
Proof. vm_compute. reflexivity. Qed.

(** * A sale with every term. Ann's hard budget of 10 pays for one lamp at 6. She cannot skip that
    offer to take two at 5. Bo has no budget. His offer for the pen is under the reserve, and Cy's
    is over her budget, so both are void. *)

Definition with_terms :=
  {| budgets := [(ann, Some 10); (bo, None); (cy, Some 3)];
     bids := [(ann, [(lamp, [up_to 2 5; up_to 1 6])]);
              (bo, [(lamp, [up_to 1 (1 # 2)]); (pen, [any 1])]);
              (cy, [(pen, [any 4])])];
     supply := [(lamp, 3%Z)]; reserves := [(pen, 2)]; hard_budgets := true;
     multiples := []; limits := [] |}.
Definition lamps for_ann := [(ann, [(lamp, for_ann)]); (bo, [(lamp, 1)])].

Definition check_with_terms given :=
  let nodes := [Branch ann lamp 0 1; Prices [] []; Overspent ann] in
  check with_terms (Totals given)
    {| claimed_value := 13 # 2; bound := 13 # 2; lp_bound := 21 # 2; guarantee := None |}
    {| dual := [(ann, 1)]; primal := lamps (9 # 5);
       proof := Some [{| entry_name := bo; entry_bound := 13 # 2; tree := nodes |}] |}.

Example with_terms_value : value with_terms (listed (lamps 1)) == 13 # 2.
Proof. reflexivity. Qed.

Example with_terms_accepted : check_with_terms (lamps 1) = Verified.
Proof. vm_compute. reflexivity. Qed.

Example with_terms_optimal y : feasible with_terms y -> value with_terms y <= 13 # 2.
Proof. apply (check_sound _ _ _ _ with_terms_accepted). Qed.

Example overspending_refused : check_with_terms (lamps 2) = Refused (InAllocation (OverBudget ann)).
Proof. vm_compute. reflexivity. Qed.

Example overspending_infeasible : ~ feasible with_terms (listed (lamps 2)).
Proof. intros (_ & _ & _ & Budgets). discriminate (Budgets eq_refl ann (or_introl eq_refl)). Qed.

(** * A sale with every rule. Nine lamps go in pairs. Ann offers 5 each for all of six or none, Bo 4
    each for up to eight, and Cy 1 for any. Bo may spend 16. Without the rules the LP earns 42. *)

Definition with_rules :=
  {| budgets := [(ann, None); (bo, None); (cy, None)];
     bids := [(ann, [(lamp, [exactly 6 5])]); (bo, [(lamp, [up_to 8 4])]); (cy, [(lamp, [any 1])])];
     supply := [(lamp, 9%Z)]; reserves := []; hard_budgets := false; multiples := [(lamp, 2%Z)];
     limits :=
       [{| on_agents := Some [bo]; on_items := None; on_amount := true; at_most := 16 |}] |}.
Definition lamps_for (a b : Z) := [(ann, [(lamp, [a])]); (bo, [(lamp, [b])])].

Definition check_with_rules given bound :=
  let nodes := [Branch bo lamp 0 4; Branch ann lamp 0 0; Prices [(lamp, 1)] [(0%Z, 3 # 4)];
                Prices [(lamp, 4)] []; Exceeded 0] in
  check with_rules (ByOffer given)
    {| claimed_value := 38; bound := bound; lp_bound := 42; guarantee := None |}
    {| dual := []; primal := [(ann, [(lamp, 6)]); (bo, [(lamp, 3)])];
       proof := Some [{| entry_name := lamp; entry_bound := bound; tree := nodes |}] |}.

Example with_rules_revenue : revenue with_rules (by_offer (lamps_for 6 2)) == 38.
Proof. reflexivity. Qed.

Example with_rules_accepted : check_with_rules (lamps_for 6 2) 38 = Verified.
Proof. vm_compute. reflexivity. Qed.

Example with_rules_optimal y : keeps_rules with_rules y -> revenue with_rules y <= 38.
Proof. apply (check_sound _ _ _ _ with_rules_accepted). Qed.

Example lower_bound_refused :
  check_with_rules (lamps_for 6 2) 36 = Refused (AtNode lamp 4 (ProofLeaf 38)).
Proof. vm_compute. reflexivity. Qed.

Example broken_rules_refused :
  map (fun given => check_with_rules given 38) [lamps_for 4 4; lamps_for 6 3; lamps_for 0 6]
  = map (fun why => Refused (InAllocation why))
    [UnderMinimum ann lamp; NoMultiple bo lamp; OverLimit 0].
Proof. vm_compute. reflexivity. Qed.

Example broken_limit_infeasible : ~ keeps_rules with_rules (by_offer (lamps_for 0 6)).
Proof. intros (_ & _ & _ & Limits & _). now apply (Limits _ (or_introl eq_refl)). Qed.
