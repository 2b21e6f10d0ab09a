(** Why a certificate is refused, and how checks are chained. *)

From Coq Require Import List QArith.
From MBA Require Import Statement.
Import ListNotations.

Inductive copies_fault :=
  | Stranger (agent : name)
  | NoCopies (agent item : name)
  | OverSupply (item : name)
  | OverOffers (agent item : name)
  | OtherOffers (agent item : name)
  | UnderMinimum (agent item : name)
  | NoMultiple (agent item : name)
  | OverLimit (limit : Z)
  | OverBudget (agent : name)
  | OtherValue (earned : Q).

(** The names follow the rules of docs/certificate.md. *)
Inductive fault :=
  | FormatRepeat
  | FormatCount
  | InstanceBudget (agent : name)
  | InstanceSupply (item : name)
  | InstanceReserve (item : name)
  | InstanceRules
  | InAllocation (why : copies_fault)
  | InForest (why : copies_fault)
  | DualRange (agent : name)
  | DualBound (given : Q)
  | ProofComponent (entry : name)
  | ProofCover
  | ProofBranch
  | ProofEmpty
  | ProofOverspent
  | ProofExceeded
  | ProofCrossed
  | ProofPrice (item : name)
  | ProofLimitPrice (limit : Z)
  | ProofLeaf (given : Q)
  | ProofWork
  | AtNode (entry : name) (node : Z) (why : fault)
  | ConclusionBound (proved : Q)
  | ConclusionFloor.

Notation "first ;; next" := (match first with Verified => next | Refused why => Refused why end)
  (at level 61, right associativity).
Notation "'require' test 'else' why" := (if test then @Verified fault else Refused why)
  (at level 60, test at level 99).

Fixpoint each {A} (l : list A) (check : A -> verdict fault) : verdict fault :=
  match l with [] => Verified | a :: rest => check a ;; each rest check end.

Lemma both (first next : verdict fault) :
  first ;; next = Verified -> first = Verified /\ next = Verified.
Proof. now destruct first. Qed.

Lemma required (test : bool) why : (require test else why) = Verified -> test = true.
Proof. now destruct test. Qed.

Lemma each_spec {A} (l : list A) check :
  each l check = Verified -> forall a, In a l -> check a = Verified.
Proof. induction l; simpl; [easy|]. intros [? ?]%both b [<-|?]; auto. Qed.
