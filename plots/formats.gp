# The same figure in three formats: the PDF at 96 units to the inch, the PNG at 288 dots.
set terminal svg size width, height font typeface.',12' noenhanced rounded background 'white'
set output name.'.svg'
replot
if (strstrt(GPVAL_TERMINALS, 'pngcairo')) {
    set terminal pdfcairo size width / 96.0, height / 96.0 font typeface.',12' fontscale 0.5625 \
        linewidth 0.75 pointscale 0.6 noenhanced rounded
    set output name.'.pdf'
    replot
    set terminal pngcairo size 3 * width, 3 * height font typeface.',12' fontscale 2.25 \
        linewidth 3 pointscale 4 dashlength 1 noenhanced rounded background 'white'
    set output name.'.png'
    replot
}
unset output
