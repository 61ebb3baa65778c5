/* One test, since each would need a build of its own. */
#include "../harness.h"
#include "../markdown.h"

#include "store/writer.h"

#include <cadmm.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char SOURCE[] = "cadmm-" CADMM_VERSION;

static const char *prefix;

static const char *installed(const char *relative) {
    return text("%s/%s", prefix, relative);
}

/* `argument` is the script's $1. */
static const char *shell(const char *script, const char *argument) {
    return succeeded(RUN("bash", "-euo", "pipefail", "-c", script, "bash", argument)).out;
}

static void make_install(const char *setting, const char *other_setting) {
    succeeded(RUN("make", "-C", SOURCE, text("-j%ld", sysconf(_SC_NPROCESSORS_ONLN)), "install",
                  setting, other_setting, "CFLAGS=-O1"));
}

/* Inside another repository, whose commit the build must not take for its own. */
static void unpack(void) {
    const char *tarball = getenv("CADMM_TARBALL");
    ck_assert_msg(tarball, "run this by make test-install");
    shell("git init -q; git -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false "
          "commit -q --allow-empty -m other; tar -xzf \"$1\"",
          tarball);
    unsetenv("MAKEFLAGS");
}

static void check_a_staged_installation(void) {
    make_install("PREFIX=/usr", "DESTDIR=../stage");
    ck_assert(exists("stage/usr/bin/cadmm") && exists("stage/usr/lib/libcadmm.so"));
    const char *description = get_file("stage/usr/lib/pkgconfig/cadmm.pc");
    assert_contains(description, "prefix=/usr\n");
    ck_assert_ptr_null(strstr(description, "rpath"));
}

/* `make reproduce` runs them all. One suffices here, with another that names a shipped problem. */
static void check_reproduce_in_an_empty_folder(void) {
    const char *configs = installed("share/cadmm/configs");
    shell("cd \"$1\"; mv fig1-indefinite.ini ..; rm -- *.ini; mv ../*.ini .", configs);
    put_file(text("%s/ball.ini", configs), "[problem]\nfile = problems/ball.json\n");
    shell("mkdir empty; cd empty; \"$1\" reproduce", installed("bin/cadmm"));
    ck_assert(exists("empty/results/report.html") && exists("empty/plots/fig1-indefinite"));
    ck_assert_str_eq(
        ask_database("empty/results/results.db",
                     "SELECT name, stored = planned, git_commit FROM sweeps ORDER BY 1"),
        text("ball|1|%s\nfig1-indefinite|1|%s", source_commit, source_commit));
}

/* eval, as a Makefile would, since pkg-config escapes the space in the prefix. */
static void check_the_manuals_example(void) {
    fenced_block example = {.path = source_path("docs/library.md"), .language = "c"};
    ck_assert(next_block(&example));
    put_file("example.c", example.code);
    setenv("PKG_CONFIG_PATH", installed("lib/pkgconfig"), 1);
    ck_assert_str_eq(RUN("pkg-config", "--modversion", "cadmm").out, CADMM_VERSION "\n");
    const char *build = "eval cc example.c \"$(pkg-config $1 --cflags --libs cadmm)\"; ./a.out";
    const char *printed = shell(build, "");
    ck_assert_str_ne(printed, "");
    assert_contains(RUN("ldd", "./a.out").out, installed("lib/libcadmm.so.0"));

    shell("rm \"$1\"/libcadmm.so*", installed("lib"));
    ck_assert_str_eq(shell(build, "--static"), printed);
}

static void install_with_pip(void) {
    succeeded(RUN(getenv("PYTHON"), "-m", "pip", "install", "--no-index", "--no-build-isolation",
                  "--no-deps", "--target", "from-pip", text("%s/core/python", SOURCE)));
}

/* Each copy of the package must find the library by itself. */
static void check_the_python_package(const char *folder) {
    setenv("PYTHONPATH", folder, 1);
    unsetenv("CADMM_LIBRARY");
    const char *script = "import cadmm; p = cadmm.Problem([[1]], [3]); p.add_rank_one([1], 4); "
                         "print(p.run().x.round(5))";
    ck_assert_str_eq(succeeded(RUN(getenv("PYTHON"), "-c", script)).out, "[2.]\n");
}

static void check_that_the_library_exports_its_header_and_no_more(void) {
    ck_assert_str_eq(shell("nm -D --defined-only -j \"$1\" | sort", installed("lib/libcadmm.so")),
                     shell("cc -E -P \"$1\" | grep -oP 'cadmm_\\w+(?=\\()' | sort -u",
                           installed("include/cadmm.h")));
}

static void check_the_man_page(void) {
    outcome page = succeeded(RUN("groff", "-K", "utf8", "-man", "-ww", "-Tutf8", "-P-cbou",
                                 installed("share/man/man1/cadmm.1")));
    ck_assert_str_eq(page.err, "");
    assert_contains(page.out, "cadmm merge IN.db...");
    assert_contains(page.out, "--partition NAME\n");
    assert_contains(page.out, "EXIT STATUS");
}

START_TEST(an_installation_from_the_tarball_works_without_the_source) {
    unpack();
    prefix = shell("printf %s \"$(pwd -P)/$1\"", "my prefix");
    make_install(text("PREFIX=%s", prefix), "DESTDIR=");
    check_a_staged_installation();
    succeeded(RUN("diff", "-r", text("%s/configs", SOURCE), installed("share/cadmm/configs")));
    install_with_pip();
    succeeded(RUN("rm", "-r", SOURCE));

    check_the_python_package("from-pip");
    check_the_python_package(shell("printf %s \"$1\"/lib/python3*/site-packages", prefix));
    check_reproduce_in_an_empty_folder();
    check_that_the_library_exports_its_header_and_no_more();
    check_the_manuals_example();
    check_the_man_page();
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, an_installation_from_the_tarball_works_without_the_source);
    return "install";
}
