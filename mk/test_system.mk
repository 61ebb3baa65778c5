# Tests that need more than `make deps` installs, or a build of their own. Builds on test.mk.
#
# make test-slurm      sweeps through a private Slurm cluster
# make test-install    installs from a tarball, and uses what was installed
# make test-guides     follows the tutorial and "Add your own" in a copy of the tree
# make test-python     the Python package, the manual's Python, and files as SciPy and hdf5storage save them

SYSTEM_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard experiments/tests/system/test_*.c))
SYSTEM_TEST_SETTING = CADMM_PROGRAM='$(abspath $(BUILD))/cadmm' CADMM_SOURCE='$(CURDIR)'

.PHONY: test-guides test-slurm test-install test-python

$(SYSTEM_TESTS): %: %.o $(call test_support,experiments/tests) $(BUILD)/core/tests/main.o \
                    $(BUILD)/program.a $(BUILD)/libcadmm.a | $(BUILD)/cadmm
	$(call say,LINK) $(LINK) $^ $(CHECK_LIBS) $(PROGRAM_LIBS) -o $@

test-slurm: deps $(BUILD)/experiments/tests/system/test_slurm
	@tools/need-slurm $(INSTALL_PACKAGES)
	@$(SYSTEM_TEST_SETTING) tools/with-slurm $(lastword $^)

test-install: deps $(TARBALL) $(BUILD)/experiments/tests/system/test_install
	@$(INSTALL_PACKAGES) git groff-base python3-numpy python3-pip python3-setuptools python3-wheel
	@$(SYSTEM_TEST_SETTING) PYTHON='$(PYTHON)' CADMM_TARBALL='$(abspath $(TARBALL))' \
	    $(lastword $^)

test-guides: all $(BUILD)/experiments/tests/system/test_guides
	@$(SYSTEM_TEST_SETTING) CADMM_BUILD='$(abspath $(BUILD))' $(lastword $^)

# Debian's packages serve its own interpreter, which need not be the first on PATH.
PYTHON ?= /usr/bin/python3

test-python: export PYTHONPATH := $(CURDIR)/core/python
test-python: export PYTHONDONTWRITEBYTECODE := 1
test-python: export CADMM_LIBRARY := $(abspath $(BUILD))/libcadmm.so
test-python: deps $(BUILD)/libcadmm.so $(BUILD)/experiments/tests/system/test_python
	@$(INSTALL_PACKAGES) python3-numpy python3-scipy python3-hdf5storage
	@$(SYSTEM_TEST_SETTING) $(PYTHON) -m unittest discover -s core/python/tests
	@$(SYSTEM_TEST_SETTING) PYTHON='$(PYTHON)' $(lastword $^)
