# The same figure as PDF, at 96 units to the inch, and as PNG, at `dots` pixels to the unit.
dots = 2
if (strstrt(GPVAL_TERMINALS, 'pngcairo')) {
    set terminal pdfcairo size width / 96.0, height / 96.0 font typeface.',12' fontscale 0.58 \
        linewidth 1.4 pointscale 1.05 noenhanced rounded
    set output name.'.pdf'
    replot
    set terminal pngcairo size dots * width, dots * height font typeface.',12' \
        fontscale 0.75 * dots linewidth dots pointscale 1.33 * dots \
        noenhanced rounded background 'white'
    set output name.'.png'
    replot
}
unset output
