# `make -C proofs` checks the proofs and builds build/proved-checker. It needs the Debian packages
# of packages.txt, and writes only into build/.

# Each list is in the order of its imports. No other file of coq/ is read.
PROOFS := Faults Lists Sums Market Dual Bids Allocation Frontier Knapsack Surplus Units Multiples \
          Tree Components Bound Limits Offers Awards Check
DRIVER := problem source json names fields rules canonical certificate fingerprint verdict main
PROOF_FILES := $(PROOFS:%=coq/%.v)
COQ_FILES := Statement.v $(PROOF_FILES) Examples.v driver/Extract.v

COQC := coqc -q -noglob -w -deprecated-native-compiler-option -native-compiler no -Q . MBA
OCAMLC := ocamlfind ocamlopt -package zarith,zip,sha,unix -inline 100

.DELETE_ON_ERROR:

build/proved-checker: build/proved.ml $(DRIVER:%=driver/%.ml)
	cp $(DRIVER:%=driver/%.ml) build/
	cd build && $(OCAMLC) -w -a -c proved.mli proved.ml
	cd build && $(OCAMLC) -w +a-4-40-41-42-44-45-70 -linkpkg proved.cmx $(DRIVER:%=%.ml) -o $(@F)

# The last line refuses casts, so that OCaml checks the types of all the extracted code.
build/proved.ml: $(COQ_FILES) driver/vet.ml Makefile
	rm -rf build && mkdir build && cp $(COQ_FILES) build/
	ocaml str.cma driver/vet.ml $(PROOF_FILES) Examples.v
	cd build && for file in $(notdir $(COQ_FILES)); do $(COQC) $$file || exit; done
	cat build/assumptions.out
	test "$$(cat build/assumptions.out)" = "Closed under the global context"
	! grep -n 'Obj\.magic' $@

.PHONY: clean
clean:
	rm -rf build
