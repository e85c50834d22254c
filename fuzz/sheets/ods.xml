<office:document-content>
<style:style style:name="in"><style:paragraph-properties fo:margin-left="0.353cm"/></style:style>
<table:table table:name="Parts">
<table:table-column table:number-columns-repeated="4"/>
<table:table-row>
<table:table-cell office:value-type="string"><text:p>Parent</text:p></table:table-cell>
<table:table-cell office:value-type="string"><text:p>Type</text:p></table:table-cell>
<table:table-cell office:value-type="string"><text:p>Qty</text:p></table:table-cell>
<table:table-cell office:value-type="string"><text:p>mass<text:s text:c="2"/>[g]</text:p></table:table-cell>
</table:table-row>
<table:table-row>
<table:table-cell office:value-type="string"><text:p>Stool</text:p></table:table-cell>
<table:table-cell office:value-type="string"><text:p>Leg</text:p></table:table-cell>
<table:table-cell office:value-type="float" office:value="3"/>
<table:table-cell office:value-type="percentage" office:value="0.5"/>
</table:table-row>
<table:table-row>
<table:table-cell office:value-type="string" table:number-rows-spanned="3"><text:p>Leg</text:p></table:table-cell>
<table:table-cell office:value-type="string" table:style-name="in"><text:p>Screw</text:p></table:table-cell>
<table:table-cell office:value-type="float" office:value="2" table:number-columns-repeated="2"/>
</table:table-row>
<table:table-row table:number-rows-repeated="2">
<table:covered-table-cell/>
<table:table-cell office:value-type="string"><text:p>Screw</text:p></table:table-cell>
<table:table-cell office:value-type="float" office:value="1"/>
</table:table-row>
</table:table>
</office:document-content>
