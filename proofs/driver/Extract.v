(** Writes [check] as the OCaml module Proved, with Zarith's integers in place of Coq's. *)

From Coq Require Import ZArith ExtrOcamlBasic ExtrOcamlZBigInt.

(** The one replacement that Coq's own ExtrOcamlZBigInt does not make. *)
Extract Constant Z.gcd => "Big_int_Z.gcd_big_int".

(** Of two things with one name, extraction renames the later. So Statement.v is loaded first, and
    the driver calls [Sound.check], since the files of coq/ can make no module. *)
From MBA Require Statement.
From MBA Require Check.

Module Sound.
  Definition check : Statement.sale -> Statement.given -> Statement.claims -> _ -> _ := Check.check.
End Sound.

(** The Makefile stops unless this prints that the theorem rests on no assumption. *)
Definition theorem : Statement.sound Sound.check := Check.check_sound.
Redirect "assumptions" Print Assumptions theorem.

Extraction Blacklist List String.
Extraction "proved.ml" Sound.check Statement.items Statement.real.
