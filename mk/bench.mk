# make bench                 the speed of sweeps, and then the next goal, as in docs/performance.md
# make bench-applications    `adaptive` at the sizes of applications, beside Ipopt
#
# Let nothing else run meanwhile.

BENCH := $(BUILD)/experiments/bench
BENCH_PROGRAMS := $(BENCH)/baseline $(BENCH)/bare_inserts

.PHONY: bench bench-applications

# $(call run_bench,NAME,PROGRAMS) runs a benchmark in an empty folder, on cadmm and those programs.
define run_bench
@$(MAKE) --no-print-directory $(BUILD)/cadmm $(BENCH)/$(1) $(2) >&2
@rm -rf $(BENCH)/work && mkdir $(BENCH)/work && cp -R configs $(BENCH)/work
@cd $(BENCH)/work && ../$(1) $(foreach program,$(BUILD)/cadmm $(2),'$(abspath $(program))')
@rm -rf $(BENCH)/work
endef

bench: deps
	$(call run_bench,sweeps,$(BENCH_PROGRAMS))
	@echo && $(MAKE) --no-print-directory bench-applications

bench-applications: deps
	@$(INSTALL_PACKAGES) coinor-libipopt-dev
	$(call run_bench,applications,$(BENCH)/ipopt)

$(BENCH)/sweeps $(BENCH)/applications: $(BENCH)/stopwatch.o

$(BENCH)/sweeps $(BENCH)/applications $(BENCH_PROGRAMS): %: %.o $(BUILD)/program.a $(BUILD)/libcadmm.a
	$(call say,LINK) $(LINK) $(filter %.o,$^) $(filter %.a,$^) $(PROGRAM_LIBS) -o $@

$(BENCH)/ipopt.o $(BUILD)/lint/experiments/bench/ipopt.c.passed: \
    LANGUAGE += $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I ipopt))

$(BENCH)/ipopt: %: %.o
	$(call say,LINK) $(LINK) $< -lipopt -lopenblas -o $@
