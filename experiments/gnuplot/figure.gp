# To change this figure, edit a copy: cadmm writes the script and its data again.
# The page is width by height points, and across() and down() count from its top left.
across(x) = real(x) / width
down(y) = 1 - real(y) / height

# An axis that is logarithmic on both sides of zero, and linear within a unit of it.
symlog(v, unit) = sgn(v) * log(abs(v) / unit + sqrt((v / unit)**2 + 1))
symexp(v, unit) = unit * sinh(v)

# Okabe and Ito's colours, which stay apart for colour-blind readers, less the yellow that is too
# pale for a line; then grey, black and pale grey. A curve also has a dash, a marker and a hatch.
array colour[10] = [0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0, 0xE69F00, 0x56B4E9, \
                    0x555555, 0, 0xAAAAAA]
array marker[10] = [7, 5, 13, 11, 6, 4, 12, 9, 8, 3]
array hatch[7] = [3, 4, 1, 5, 2, 6, 7]
thick = 1.2; thin = 0.7

set encoding utf8
set border linewidth thin
set tics scale 0.6, 0.3
set grid back linetype 1 linecolor rgb "#e8e8e8" linewidth 0.4
set key noautotitle reverse Left samplen 3
unset colorbox
set errorbars 0.6
set clip two
set datafile missing "none"
set palette defined (0 "#440154", 1 "#414487", 2 "#2a788e", 3 "#22a884", 4 "#7ad151", 5 "#fde725")

do for [format in "png pdf svg"] {
    # Each terminal has its own idea of a point. These sizes make the three pictures alike.
    if (format eq "png") {
        zoom = 3.0
        set terminal pngcairo size zoom * width, zoom * height font "DejaVu Sans,9" \
            fontscale 0.75 * zoom linewidth zoom pointscale zoom
        dash = 2.6; dot = 0.62
    }
    if (format eq "pdf") {
        set terminal pdfcairo size width / 72.0, height / 72.0 font "DejaVu Sans,9" \
            fontscale 0.75 linewidth 2
        dash = 2.0; dot = 0.52
    }
    if (format eq "svg") {
        set terminal svg size width, height dynamic font "DejaVu Sans,9" background "white"
        dash = 1.3; dot = 0.55
    }
    set dashtype 1 solid
    set dashtype 2 (10 * dash, 4 * dash)
    set dashtype 3 (2 * dash, 3 * dash)
    set dashtype 4 (12 * dash, 3 * dash, 2 * dash, 3 * dash)
    set dashtype 5 (5 * dash, 4 * dash)
    set dashtype 6 (10 * dash, 3 * dash, 2 * dash, 3 * dash, 2 * dash, 3 * dash)
    set dashtype 7 (20 * dash, 4 * dash)
    set output name . "." . format
    set multiplot
# PANELS
    unset multiplot
    unset output
}
