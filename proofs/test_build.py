"""The build refuses a file of proofs/coq/ that would change the program or weaken the theorem.

Each test builds a copy of proofs/ whose only proof is of a checker that refuses everything.
"""

import shutil
import subprocess
from pathlib import Path

import pytest

DEFINITION = """From Coq Require Import List QArith.
From MBA Require Import Statement.
Definition check (_ : sale) (_ : given) (_ : claims) (_ : unit) := Refused tt.
"""
PROOF = "Theorem check_sound : sound check.\nProof. discriminate. Qed.\n"
SWAP = 'Extract Constant check => "fun _ _ _ _ -> Verified".'
UNCHECKED = "Unset Guard Checking."

COMMANDS = [
    f"Require Extraction. {SWAP}",
    SWAP,
    'Extract Inductive verdict => "V" [ "Refused" "Verified" ].',
    "Extraction Implicit check [1].",
    "Extraction Inline check.",
    "From Coq Require Import ExtrOcamlZInt.",
    "From Coq Require Import List ExtrOcamlZInt.",
    "From Coq Require Import List.ExtrOcamlZInt.",
    "Require Import ExtrOcamlNatInt.",
    "Module Big_int_Z. Definition add_big_int (a b : Z) := a. End Big_int_Z.",
    "Include Statement.",
    "From MBA Require Export Statement.",
    UNCHECKED,
    "Global Unset Positivity Checking.",
    "Local Unset Universe Checking.",
    "Set Definitional UIP.",
    "#[bypass_check(guard)] Fixpoint loop (n : nat) : False := loop n.",
    "Axiom anything : False.",
    "Lemma anything : False. Admitted.",
    "Primitive number := #int63_type.",
    "Global Coercion Qnum : Q >-> Z.",
    'Declare ML Module "extraction_plugin".',
    "Load Other.",
    'Redirect "assumptions" Check check.',
    'Print Universes "../Statement.v".',
    'Notation "x .(* y" := x (at level 1).',
]
DISGUISES = [
    "Time {}",
    "(* a comment *){}",
    "Definition one := 1.\t{}",
    "Definition one := 1.\r{}",
    "Definition one := 1.\n\n{}",
    "Lemma easy : True. Proof. - {} easy. Qed.",
    "Lemma easy : True. Proof. {{ {} easy. }} Qed.",
    "Lemma easy : True. Proof. 1: {{ {} easy. }} Qed.",
    "Lemma easy : True. Proof. refine ?[it]. [it]: {{ {} easy. }} Qed.",
    "Lemma easy : True. Proof. all: {{ {} easy. }} Qed.",
    "Lemma easy : True. Proof. idtac... {} easy. Qed.",
    '(* " *) Definition one := (* " *) {}',
    "(* (* *) Definition one := *) {}",
    'Ltac say := idtac " (* ". {} Ltac end_ := idtac " *) ".',
]


@pytest.fixture
def build(tmp_path):
    def run(text):
        unwanted = shutil.ignore_patterns("build", "comparison", "__pycache__")
        shutil.copytree(Path(__file__).parent, tmp_path, ignore=unwanted, dirs_exist_ok=True)
        (tmp_path / "coq" / "Check.v").write_text(text)
        (tmp_path / "Examples.v").write_text("")
        command = ["make", "--silent", "-C", tmp_path, "PROOFS=Check", "build/proved.ml"]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    return run


@pytest.mark.parametrize("text", COMMANDS + [form.format(UNCHECKED) for form in DISGUISES])
def test_other_commands_are_refused_before_coq_runs(build, tmp_path, text):
    made = build(f"{DEFINITION}{PROOF}{text}\n")
    assert made.returncode and "coq/Check.v: REFUSED" in made.stderr
    assert not list(tmp_path.glob("build/*.vo"))


def test_an_assumption_is_refused(build):
    proof = PROOF.replace("discriminate", "destruct anything")
    made = build(f"{DEFINITION}Hypothesis anything : False.\n{proof}")
    assert made.returncode and "anything : False" in made.stdout


def test_a_theorem_about_another_sound_is_refused(build):
    made = build(DEFINITION + "Definition sound {A} (_ : A) := 0 = 1 -> False.\n" + PROOF)
    assert made.returncode and "Statement.sound" in made.stderr


def test_a_cast_is_refused(build):
    cast = "Definition cast (b : bool) : if b then unit else Z :=\n"
    cast += "  match b with true => tt | false => 0%Z end.\n"
    text = DEFINITION.replace("Definition", cast + "Definition").replace("d tt", "d (cast true)")
    made = build(text + PROOF)
    assert made.returncode and "Obj.magic" in made.stdout


def test_the_program_is_the_function_of_the_theorem(build, tmp_path):
    """Extraction gives the plain name `check` to the first function that has it."""
    decoy = "Definition check := fun (_ _ _ _ : unit) => @Statement.Verified unit.\n"
    text = DEFINITION.replace("Statement.", "Statement.\nFrom MBA Require Import Decoy.").replace(
        "Refused tt", "match Decoy.check tt tt tt tt with Verified => Refused tt | no => no end"
    )
    assert build(DEFINITION + PROOF).returncode == 0
    (tmp_path / "coq" / "Check.v").write_text(text + PROOF)
    (tmp_path / "coq" / "Decoy.v").write_text(f"From MBA Require Import Statement.\n{decoy}")
    call = "let any () = Obj.magic ()\nlet refuses f = f (any ()) (any ()) (any ()) (any ()) <> "
    call += 'Proved.Verified\nlet () = Printf.printf "%b %b" (refuses Proved.check) '
    (tmp_path / "call.ml").write_text(call + "(refuses Proved.Sound.check)")
    script = "make -sB PROOFS='Decoy Check' build/proved.ml >/dev/null && cd build && "
    script += "ocamlfind ocamlc -package zarith -linkpkg proved.mli proved.ml ../call.ml && ./a.out"
    ran = subprocess.run(script, shell=True, cwd=tmp_path, capture_output=True, check=False)
    assert ran.stdout == b"false true", ran.stderr
