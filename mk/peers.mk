# Certificates are held against GMP's rationals, and the relaxation against the program csdp. `make
# deps` installs both. Where one is missing, its tests count as skipped.
#
# make bench-sdr    the relaxation beside CSDP, as in docs/certificates.md

.PHONY: bench-sdr

CSDP_CALLER := $(BUILD)/experiments/bench/csdp.o

$(BUILD)/experiments/tests/test_csdp: $(CSDP_CALLER)
$(BUILD)/experiments/tests/test_csdp: CHECK_LIBS += $(BUILD)/program.a $(BUILD)/libcadmm.a

bench-sdr: deps
	@$(MAKE) --no-print-directory $(BUILD)/experiments/bench/sdr >&2
	@cd $(BUILD)/experiments/bench && OPENBLAS_NUM_THREADS=1 ./sdr

$(BUILD)/experiments/bench/sdr: %: %.o $(CSDP_CALLER) $(BUILD)/experiments/bench/stopwatch.o \
                                $(BUILD)/program.a $(BUILD)/libcadmm.a
	$(call say,LINK) $(LINK) $^ $(PROGRAM_LIBS) -o $@
