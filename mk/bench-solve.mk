# make bench-solve INSTANCES=DIR    cadmm solve beside multi-start SLSQP
#
# DIR holds problem files and reference.tsv; docs/solve.md describes it. LIMIT is each solver's
# seconds on each file, and ONLY keeps the lines of reference.tsv that contain it.

INSTANCES ?= ../shared/instances
LIMIT ?= 10
ONLY ?=

.PHONY: bench-solve

bench-solve: deps
	@$(INSTALL_PACKAGES) libnlopt-dev
	@$(MAKE) --no-print-directory $(BUILD)/solve-bench >&2
	@$(BUILD)/solve-bench '$(INSTANCES)' '$(LIMIT)' '$(ONLY)'

$(BUILD)/solve-bench: $(call objects,$(addprefix experiments/bench/,solve_bench.c slsqp.c)) \
                      $(BUILD)/program.a $(BUILD)/libcadmm.a
	$(call say,LINK) $(LINK) $^ $$(pkg-config --libs nlopt) $(PROGRAM_LIBS) -o $@
