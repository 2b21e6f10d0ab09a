(* ocaml str.cma vet.ml FILE.v...

   Coq checks what a file proves, but its commands can do more than prove: they can replace a
   function in the extracted program, switch off a check of the kernel, load a plugin or write a
   file. So before Coq reads Examples.v or a file of coq/, this script refuses it unless each
   sentence is a tactic or one of the commands listed here. Whatever it does not know, it
   refuses. *)

let any_of choices = "\\(" ^ String.concat "\\|" choices ^ "\\)"
let words text = any_of (String.split_on_char ' ' text)
let starts pattern text = Str.string_match (Str.regexp pattern) text 0

let contains pattern text =
  try Str.search_forward (Str.regexp pattern) text 0 >= 0 with Not_found -> false

(* Loading a library runs its commands too. None of these has one about extraction. *)
let libraries = words "Bool Lia List Lqa Permutation QArith Qminmax Qround ZArith"

(* There is no Module, since one named Big_int_Z would stand in for Zarith in the program. A
   Variable outside a section is an axiom, which Extract.v shows if the theorem rests on it. *)
let commands =
  [
    words "Definition Fixpoint Inductive Record Lemma Theorem Example Ltac Arguments" ^ " ";
    words "Section End Variable Variables Hypothesis Hypotheses Context" ^ " ";
    any_of [ "Global Instance"; "Global Opaque"; "Local Open Scope"; "Implicit Type" ] ^ " ";
    any_of [ "Notation"; "Local Notation"; "Local Close Scope" ] ^ " ";
    any_of [ "Proof"; "Qed"; "Import ListNotations" ] ^ "$";
    "From Coq Require Import\\( " ^ libraries ^ "\\)+$";
    "From MBA Require Import\\( [A-Za-z]+\\)+$";
  ]

(* A notation in quotes changes how Coq splits the text that follows. These two add only the words
   ;; and require. There are no other quotes, even in comments, where they could hide the end. *)
let notations = List.map Str.quote [ {|"first ;; next"|}; {|"'require' test 'else' why"|} ]

(* Coq ends a sentence at a full stop before white space, or after a bullet or a brace. Commands
   start with a capital or #, and tactics do not. A brace inside a tactic could start another
   sentence. *)
let bullets = Str.regexp "\\([-+*{} ]\\|[0-9]+: \\)*"
let is_tactic text = starts "[a-z(]" text && not (contains "{\\([^|]\\|$\\)" text)

let refuse path why text =
  let excerpt = String.escaped (String.sub text 0 (min 70 (String.length text))) in
  Printf.eprintf "%s: REFUSED: %s: %s\n" path why excerpt;
  exit 1

(* A comment must follow white space, and must not hold another, so Coq ends it where this does. *)
let without_comments path text =
  let rec outside = function
    | Str.Text code :: Delim "(*" :: Text comment :: Delim "*)" :: rest
      when contains "[ \n]" (Str.last_chars code 1) && not (String.contains comment '"') ->
        code :: outside rest
    | [ Text code ] -> [ code ]
    | [] -> []
    | pieces ->
        let texts = List.map (function Str.Text text | Delim text -> text) pieces in
        refuse path "a comment is nested, open, has quotes or follows no space, after"
          (String.concat "" texts)
  in
  String.concat " " (outside (Str.full_split (Str.regexp "(\\*\\|\\*)") (" " ^ text)))

let vet path =
  let file = open_in_bin path in
  let code = without_comments path (really_input_string file (in_channel_length file)) in
  let code = Str.global_replace (Str.regexp "[ \n]+") " " (code ^ " ") in
  let vet_sentence sentence =
    let text = Str.replace_first bullets "" sentence in
    if contains {|[^ -~]\|"|} (Str.global_replace (Str.regexp (any_of notations)) "" text) then
      refuse path "quotes, or a character that is not printable ASCII" text;
    if not (text = "" || is_tactic text || starts (any_of commands) text) then
      refuse path "not a tactic, nor one of the commands of driver/vet.ml" text
  in
  List.iter vet_sentence (Str.split (Str.regexp_string ". ") code)

let () = List.iter vet (List.tl (Array.to_list Sys.argv))
