<?xml version="1.0" encoding="UTF-8"?>
{% from "columns.xml" import column_names %}
{% set sheets = book.sheets %}
<office:document-content office:version="1.2"
    xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
    xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0"
    xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
    xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
    xmlns:number="urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0"
    xmlns:fo="urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0"
    xmlns:xlink="http://www.w3.org/1999/xlink">
  <office:automatic-styles>
    <style:style style:name="sheet" style:family="table" style:master-page-name="Default"/>
    <style:style style:name="row" style:family="table-row">
      <style:table-row-properties style:use-optimal-row-height="true"/>
    </style:style>
    {% for width in book.widths.values() | sum(start=[]) | unique %}
    <style:style style:name="w{{ width }}" style:family="table-column">
      <style:table-column-properties style:column-width="{{ (width * 1.9 + 1.5) | round(1) }}mm"/>
    </style:style>
    {% endfor %}
    {% for style, number in book.styles.items() %}
    {% set name = "s" ~ number %}
    {% if style.percent %}
    <number:percentage-style style:name="n{{ name }}">
      <number:number number:decimal-places="0" number:min-integer-digits="1"/>
      <number:text>%</number:text>
    </number:percentage-style>
    {% elif style.decimals is not none %}
    <number:number-style style:name="n{{ name }}">
      <number:number number:decimal-places="{{ style.decimals }}" number:min-integer-digits="1" number:grouping="true"/>
    </number:number-style>
    {% endif %}
    <style:style style:name="{{ name }}" style:family="table-cell" style:parent-style-name="Default"
        {% if style.percent or style.decimals is not none %} style:data-style-name="n{{ name }}"{% endif %}>
      <style:table-cell-properties style:vertical-align="middle"
          fo:wrap-option="{{ 'wrap' if style.wrap else 'no-wrap' }}"
          fo:background-color="{{ style.fill or 'transparent' }}"/>
      {% if style.centred %}
      <style:paragraph-properties fo:text-align="center"/>
      {% endif %}
      {% set weight = "bold" if style.bold else "normal" %}
      <style:text-properties fo:color="{{ style.colour }}"
          fo:font-size="{{ style.size_pt }}pt" style:font-size-asian="{{ style.size_pt }}pt"
          fo:font-weight="{{ weight }}" style:font-weight-asian="{{ weight }}"
          style:text-underline-style="{{ 'solid' if style.underline else 'none' }}"/>
    </style:style>
    {% endfor %}
  </office:automatic-styles>
  <office:body>
    <office:spreadsheet>
      {% for sheet in sheets %}
      <table:table table:name="{{ sheet.name }}" table:style-name="sheet">
        <table:table-header-columns>
        {% for width in book.widths[sheet][:sheet.frozen_columns] %}
        <table:table-column table:style-name="w{{ width }}"/>
        {% endfor %}
        </table:table-header-columns>
        {% for width in book.widths[sheet][sheet.frozen_columns:] %}
        <table:table-column table:style-name="w{{ width }}"/>
        {% endfor %}
        {% set heading_row = sheet.lines | length %}
        {% set rows = tables[loop.index0] %}
        {% autoescape false %}
        {% for cells in rows[:heading_row] %}
        <table:table-row table:style-name="row">{{ cells }}</table:table-row>
        {% endfor %}
        <table:table-header-rows><table:table-row table:style-name="row">{{ rows[heading_row] }}</table:table-row></table:table-header-rows>
        {% for cells in rows[heading_row + 1:] %}
        <table:table-row table:style-name="row">{{ cells }}</table:table-row>
        {% endfor %}
        {% endautoescape %}
      </table:table>
      {% endfor %}
      <table:database-ranges>
        {% for sheet in sheets %}
        {% set top = sheet.lines | length + 1 %}
        <table:database-range table:name="__Anonymous_Sheet_DB__{{ loop.index0 }}" table:display-filter-buttons="true"
            table:target-range-address="'{{ sheet.name }}'.A{{ top }}:'{{ sheet.name }}'.{{ column_names[sheet.headings | length - 1] }}{{ top + sheet.rows | length }}"/>
        {% endfor %}
      </table:database-ranges>
    </office:spreadsheet>
  </office:body>
</office:document-content>
