<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% from "columns.xml" import column_names %}
{% set top = sheet.lines | length + 1 %}
{% set corner = column_names[sheet.headings | length - 1] ~ numbered_rows | length %}
<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
  <dimension ref="A1:{{ corner }}"/>
  <sheetViews>
    <sheetView{% if sheet is sameas book.sheets[0] %} tabSelected="1"{% endif %} workbookViewId="0">
      <pane xSplit="{{ sheet.frozen_columns }}" ySplit="{{ top }}" topLeftCell="{{ column_names[sheet.frozen_columns] }}{{ top + 1 }}" activePane="bottomRight" state="frozen"/>
    </sheetView>
  </sheetViews>
  <sheetFormatPr defaultRowHeight="15"/>
  <cols>
    {% for width in book.widths[sheet] %}
    {# A cell's padding counts towards its width. #}
    <col min="{{ loop.index }}" max="{{ loop.index }}" width="{{ width }}.7109375" customWidth="1"/>
    {% endfor %}
  </cols>
  <sheetData>
{# Escaping each number would take most of the time. #}
{% autoescape false %}
{% for row, height, cells in numbered_rows %}
<row r="{{ row }}"{% if height %} ht="{{ height }}" customHeight="1"{% endif %}>{{ cells }}</row>
{% endfor %}
{% endautoescape %}
  </sheetData>
  <autoFilter ref="A{{ top }}:{{ corner }}"/>
  {% if links %}
  <hyperlinks>
{% autoescape false %}
{% for number, row, column, _, fragment in links %}
<hyperlink ref="{{ column_names[column] }}{{ row }}" r:id="rId{{ number }}" location="{{ fragment }}"/>
{% endfor %}
{% endautoescape %}
  </hyperlinks>
  {% endif %}
  <printOptions gridLines="1"/>
  <pageMargins left="0.4" right="0.4" top="0.5" bottom="0.6" header="0.3" footer="0.3"/>
  {# Paper size 9 is A4. #}
  <pageSetup paperSize="9" scale="{{ book.print_scale_percent }}" pageOrder="overThenDown" orientation="landscape"/>
  <headerFooter><oddFooter>&amp;L&amp;A&amp;R&amp;P / &amp;N</oddFooter></headerFooter>
  {# Ids such as 0012 are text on purpose. #}
  <ignoredErrors><ignoredError sqref="A1:XFD1048576" numberStoredAsText="1"/></ignoredErrors>
</worksheet>
