<?xml version="1.0" encoding="UTF-8"?>
<book xmlns="urn:docenc:book" version="3" title="Tom &amp; &lt;Jerry&gt;" author="A. &amp; B." language="en" direction="ltr" restored="true">
<source name="1.zip" size="100" sha256="abababababababababababababababababababababababababababababababab"/>
<source name="2.png" size="5" sha256="cdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcdcd"/>
<bookmark title="One" page="0"/>
<bookmark title="Two" page="1" level="1"/>
<definitions units-per-pixel="4">
<font xmlns="http://www.w3.org/2000/svg" id="docenc-0" horiz-adv-x="12">
<font-face font-family="docenc-0" units-per-em="48" ascent="36" descent="12" x-height="16"/>
<missing-glyph/>
<glyph unicode=" "/>
<glyph unicode="󰀀" horiz-adv-x="24" d="m0 0h16v32h-16z"/>
<glyph unicode="󰀁" horiz-adv-x="20" d="m0 8q0 8 8 8t8-8-8-8-8 8z"/>
<glyph unicode="󰀂" horiz-adv-x="20" d="m0 0c0 20 16 20 16 0z"/>
<glyph unicode="󰀃" horiz-adv-x="16" d="m0 8h12v4h-12z"/>
</font>
<face size="4" slant="12.5" weight="0.2" case="mixed" styles="italic"/>
<alphabet counts="1 2 1 1" groups="- - 1 -" marks=".pbs" faces="0 - 0">
<reading of="0" text="fi" confidence="1" source="person"/>
<reading of="1" text="o" confidence="0.9" source="decoder"/>
<reading of="3" text="-" confidence="1" source="transcript"/>
</alphabet>
<threshold value="0.12" method="leap">
<step threshold="0.12" groups="3" diameter="0.1"/>
<step threshold="0.13" groups="2" diameter="0.3"/>
</threshold>
<grouping value="0.3">
<step value="0.3" letters="3" score="0.5"/>
</grouping>
</definitions>
<page width="80" height="32" dpi="300" angle="0.5" source="0" member="p.tif" place="8" label="xii" corrected="true" treatments="split">
<mesh width="160" height="32" columns="2" nodes="80 0 160 0 80 32 160 32"/>
<warning text="it is scanned twice"/>
<block role="quotation" level="2" confidence="0.75">
<line id="7" paragraph="true" hyphen="true" keeps-hyphen="true" styled="true" checked="fio o-" x="4" y="12" space="6" dx="..(34)" dy=".a">󰀀󰀁 󰀂󰀃<ink of="0" count="1" colour="#a00000"/><style of="0" count="2" names="italic bold"/><reading of="0" span="2" text="fio" confidence="1" source="person"/><reading of="1" text="" confidence="1" source="person"/><reading of="2" text="o" confidence="1" source="person"/></line>
<line divided="true" x="4" y="26">󰀁<reading of="0" text="0" confidence="0.8" source="ocr"/></line>
</block>
<figure role="as-printed" type="image/x-jbig2" x="40" y="20" width="6" height="6" text="T">l0pCMg0KGgoBAAAAAQAAAAAwAAEAAAATAAAABgAAAAYAAAAAAAAAAAEAAAAAAAEnAAEAAAAgAAAABgAAAAYAAAAAAAAAAAAAA//9/wL+/v7/Zog//6wAAAACMQABAAAAAAAAAAMzAAAAAAAA</figure>
</page>
<page width="80" height="32" dpi="300" source="1" missing="2.png: is cut short">
</page>
</book>
