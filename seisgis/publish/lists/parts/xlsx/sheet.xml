<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% from "columns.xml" import column_names %}
{% set top = sheet.lines | length + 1 %}
{% set corner = column_names[sheet.headings | length - 1] ~ rows | length %}
{% set lines = book.lines_of_text(sheet) %}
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
{% for cells in rows %}
{# LibreOffice does not fit the rows of an xlsx file to their text. Excel allows 409 pt. #}
{% set height = 14 * lines[loop.index0] + 3 %}
<row r="{{ loop.index }}"{% if height > 17 %} ht="{{ height if height < 409 else 409 }}" customHeight="1"{% endif %}>{{ cells | safe }}</row>
{% endfor %}
  </sheetData>
  <autoFilter ref="A{{ top }}:{{ corner }}"/>
  {% if links %}
  <hyperlinks>
{% for row, column, link in links %}
<hyperlink ref="{{ column_names[column] }}{{ row + 1 }}" r:id="rId{{ loop.index }}" location="{{ link.partition('#')[2] }}"/>
{% endfor %}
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
