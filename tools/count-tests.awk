# Adds up the logs of the test programs, and fails if one of them did. Check logs a test that
# skipped itself as "ok", so each line of a log of skips takes one from those that passed.

/^ok/ { passed++ }
/^not ok/ { failed++ }
/^Bail out!/ { again = again " " $3 }
/^skipped / { passed--; skipped++; skipped_since[substr($0, length("skipped ") + 1)]++ }

END {
    print ""
    for (reason in skipped_since) printf "Skipped %d, since %s.\n", skipped_since[reason], reason
    if (again) print "To see what went wrong: make" again
    printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped
    exit (again != "")
}
