# Each tests/test_NAME.c is a Check program. The other C files beside it are shared by all of them.
# `make check-NAME` runs one.

CORE_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard core/tests/test_*.c))
PROGRAM_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard experiments/tests/test_*.c))
TESTS := $(CORE_TESTS) $(PROGRAM_TESTS)
CHECKS := $(patsubst test_%,check-%,$(notdir $(TESTS)))

# Without GMP, the programs that include it cannot be built, and each of their tests is skipped.
GMP_TESTS := $(patsubst %.c,$(BUILD)/%,$(shell grep -l '<gmp.h>' */tests/test_*.c))
HAS_GMP := $(or $(AFTER_DEPS),$(shell $(CC) $(CPPFLAGS) -E -include gmp.h -x c /dev/null \
                                      >/dev/null 2>&1 && echo yes))
SKIPPED_TESTS := $(if $(HAS_GMP),,$(GMP_TESTS))
$(GMP_TESTS): CHECK_LIBS += -lgmp

test_support = $(call objects,$(filter-out $(1)/test_%,$(wildcard $(1)/*.c)))

.PHONY: test $(CHECKS)

# Each program leaves a log in the Test Anything Protocol, and one of the tests that it skipped. Under
# `make test` one that fails does not stop the others: it adds a line to its log, and the total fails.
test: ON_FAILURE = || echo 'Bail out! $@' >>$<.tap
test: $(CHECKS)
	@awk -f tools/count-tests.awk $(TESTS:=.tap) $(TESTS:=.skipped)

$(BUILD)/core/tests/%.o $(BUILD)/experiments/tests/%.o: WARNINGS := -Wall -Wextra -Wshadow
$(BUILD)/core/tests/%.o $(BUILD)/experiments/tests/%.o: CFLAGS += -O1

$(CORE_TESTS): %: %.o $(call test_support,core/tests) $(BUILD)/libcadmm.a
	$(call say,LINK) $(LINK) $^ $(CHECK_LIBS) $(CORE_LIBS) -o $@

$(PROGRAM_TESTS): %: %.o $(call test_support,experiments/tests) $(BUILD)/core/tests/main.o \
                     $(BUILD)/program.a $(BUILD)/libcadmm.a | $(BUILD)/cadmm
	$(call say,LINK) $(LINK) $^ $(CHECK_LIBS) $(PROGRAM_LIBS) -o $@

define check_rule
$(patsubst test_%,check-%,$(notdir $(1))): $(1)
	@rm -f $(1).tap; : >$(1).skipped; \
	    CK_TAP_LOG_FILE_NAME='$(abspath $(1)).tap' CADMM_SKIP_LOG='$(abspath $(1)).skipped' \
	    CADMM_PROGRAM='$(abspath $(BUILD))/cadmm' CADMM_SOURCE='$(CURDIR)' $(1) $$(ON_FAILURE)
endef
define skip_rule
$(patsubst test_%,check-%,$(notdir $(1))): $(1:$(BUILD)/%=%.c)
	@mkdir -p $(dir $(1)); echo '$$@: skipped, since GMP is not installed'
	@sed -n 's/^START_TEST.*/ok/p' $$< >$(1).tap
	@sed 's/ok/skipped GMP is not installed/' $(1).tap >$(1).skipped
endef
$(foreach test,$(filter-out $(SKIPPED_TESTS),$(TESTS)),$(eval $(call check_rule,$(test))))
$(foreach test,$(SKIPPED_TESTS),$(eval $(call skip_rule,$(test))))
