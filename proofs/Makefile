# `make -C proofs` checks the proofs and builds build/proved-checker. It needs the Debian packages of
# packages.txt, and writes only into build/.

# Each list is in the order of its imports.
THEORIES := Statement Faults Lists Sums Market Allocation Dual Frontier Knapsack Units Tree \
            Components Check Examples
DRIVER := problem source json names certificate fingerprint verdict main
COQ_FILES := $(wildcard *.v coq/*.v driver/*.v)

COQC := coqc -q -noglob -Q . MBA
OCAMLC := ocamlfind ocamlopt -package zarith,zip,sha,unix -inline 100

.DELETE_ON_ERROR:

build/proved-checker: build/proved.ml $(DRIVER:%=driver/%.ml)
	cp $(DRIVER:%=driver/%.ml) build/
	cd build && $(OCAMLC) -w -a -c proved.mli proved.ml
	cd build && $(OCAMLC) -w +a-4-40-41-42-44-45-70 -linkpkg proved.cmx $(DRIVER:%=%.ml) -o $(@F)

build/proved.ml: $(COQ_FILES) Makefile
	rm -rf build && mkdir build && cp $(COQ_FILES) build/
	! grep -nwE 'Admitted|admit|Axioms?|Parameters?|Conjectures?' $(COQ_FILES)
	cd build && for theory in $(THEORIES) Extract; do $(COQC) $$theory.v || exit; done
	test "$$(cat build/assumptions.out)" = "Closed under the global context" \
	  || { cat build/assumptions.out; false; }

.PHONY: clean
clean:
	rm -rf build
