<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{% from "columns.xml" import column_names %}
<workbook xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
  <bookViews><workbookView/></bookViews>
  <sheets>
    {% for sheet in book.sheets %}
    <sheet name="{{ sheet.name }}" sheetId="{{ loop.index }}" r:id="rId{{ loop.index }}"/>
    {% endfor %}
  </sheets>
  <definedNames>
    {% for sheet in book.sheets %}
    {% set name, top = "'" ~ sheet.name | replace("'", "''") ~ "'", sheet.lines | length + 1 %}
    <definedName name="_xlnm._FilterDatabase" localSheetId="{{ loop.index0 }}" hidden="1">{{ name }}!$A${{ top }}:${{ column_names[sheet.headings | length - 1] }}${{ top + sheet.rows | length }}</definedName>
    <definedName name="_xlnm.Print_Titles" localSheetId="{{ loop.index0 }}">{{ name }}!$A:${{ column_names[sheet.frozen_columns - 1] }},{{ name }}!${{ top }}:${{ top }}</definedName>
    {% endfor %}
  </definedNames>
</workbook>
