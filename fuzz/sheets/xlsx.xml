<worksheet><dimension ref="A1:E5"/><sheetData>
<row r="1"><c r="A1" t="inlineStr"><is><t>Level</t></is></c><c r="B1" t="str"><v>Type</v></c><c r="C1" t="str"><v>Qty</v></c><c r="D1" t="str"><v>mass_kg</v></c></row>
<row r="2"><c r="A2"><v>0</v></c><c r="B2" t="s"><v>0</v></c><c r="C2"><v>1</v></c><c r="D2"><f>D3*C3</f><v>1.26</v></c></row>
<row r="3"><c r="A3"><v>1</v></c><c r="B3" t="s" s="3"><v>1</v></c><c r="C3"><v>3</v></c><c r="D3" s="1"><v>0.42</v></c></row>
<row r="4"><c r="A4"><v>2</v></c><c r="B4" t="str"><v>Screw</v></c><c r="C4"><v>2</v></c><c r="D4"><f t="shared" si="0" ref="D4:D5">D3</f></c></row>
<row r="5"><c r="B5" t="str"><v>Screw</v></c><c r="C5" t="b"><v>1</v></c><c r="D5" s="2"><v>45000</v></c><c r="E5" t="e"><v>#REF!</v></c></row>
</sheetData><mergeCells count="1"><mergeCell ref="A4:A5"/></mergeCells></worksheet>
