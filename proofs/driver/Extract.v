(** Writes [check] as the OCaml module Proved, with Zarith's integers in place of Coq's. *)

From Coq Require Import ZArith ExtrOcamlBasic ExtrOcamlZBigInt.
From MBA Require Statement Check.

(** The Makefile stops unless this prints that the theorem rests on no assumption. *)
Definition theorem : Statement.sound Check.check := Check.check_sound.
Redirect "assumptions" Print Assumptions theorem.

(** The one replacement that Coq's own ExtrOcamlZBigInt does not make. *)
Extract Constant Z.gcd => "Big_int_Z.gcd_big_int".

Extraction Blacklist List String.
Extraction "proved.ml" Check.check Statement.items Statement.real.
