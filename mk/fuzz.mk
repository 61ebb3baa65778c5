# make fuzz           every reader under libFuzzer, ASan and UBSan, for FUZZ_SECONDS each
# make fuzz-READER    one of them: config, json, qplib or mat
#
# The corpus grows in build/fuzz/corpus, and the logs and any input that fails are saved in
# build/fuzz. To replay one: build/fuzz/fuzz-READER FILE

FUZZ_SECONDS ?= 60
FUZZ_READERS := config json qplib mat
FUZZ_GOALS := $(FUZZ_READERS:%=fuzz-%)
FUZZ_BUILD := $(BUILD)/fuzz
FUZZ_FLAGS := -O1 -g -fno-omit-frame-pointer -fsanitize=fuzzer-no-link,address,undefined \
              -fno-sanitize-recover=all -Wno-pass-failed
FUZZ_OPTIONS = -max_total_time=$(FUZZ_SECONDS) -max_len=16384 -timeout=60 -verbosity=0 \
               -print_final_stats=1 -artifact_prefix=$(FUZZ_BUILD)/$*-

fuzz_seeds = $(wildcard $(addsuffix /*.$(subst config,ini,$(1)), \
                            configs experiments/fuzz/seeds experiments/tests/cases))

.PHONY: fuzz fuzz-programs $(FUZZ_GOALS)

fuzz: $(FUZZ_GOALS)

fuzz-programs: | $(AFTER_DEPS)
	@$(INSTALL_PACKAGES) $(PACKAGES) clang libclang-rt-dev libomp-dev llvm
	@$(MAKE) --no-print-directory BUILD=$(FUZZ_BUILD) CC=clang CFLAGS='$(FUZZ_FLAGS)' \
	    $(FUZZ_GOALS:%=$(FUZZ_BUILD)/%)

$(FUZZ_GOALS): fuzz-%: fuzz-programs
	@mkdir -p $(FUZZ_BUILD)/corpus/$*
	@cp $(call fuzz_seeds,$*) $(FUZZ_BUILD)/corpus/$*
	@OPENBLAS_NUM_THREADS=1 $(FUZZ_BUILD)/$@ $(FUZZ_OPTIONS) $(FUZZ_BUILD)/corpus/$* \
	    2>$(FUZZ_BUILD)/$*.log || { cat $(FUZZ_BUILD)/$*.log >&2; exit 1; }
	@sed -n 's/^stat::number_of_executed_units: *\(.*\)/$@: no fault in \1 inputs/p' \
	    $(FUZZ_BUILD)/$*.log

# The rest is for the second make, whose BUILD is the folder above.
FUZZED_OBJECTS := $(call objects,$(wildcard $(patsubst %,experiments/%/*.c,config problems support)))

$(BUILD)/fuzzed.a: $(FUZZED_OBJECTS) $(CORE_OBJECTS)
	$(call say,AR) rm -f $@; $(AR) qcs $@ $^

$(BUILD)/fuzz-config: experiments/fuzz/config.c $(BUILD)/fuzzed.a
	$(call say,LINK) $(COMPILE) -fsanitize=fuzzer $< $(BUILD)/fuzzed.a $(PROGRAM_LIBS) -o $@

$(BUILD)/fuzz-%: experiments/fuzz/problem.c $(BUILD)/fuzzed.a
	$(call say,LINK) $(COMPILE) -fsanitize=fuzzer -DFORMAT='"$*"' $< $(BUILD)/fuzzed.a \
	    $(PROGRAM_LIBS) -o $@
