<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{# Each style has a number format, a font and a fill of its own, after those that Excel reserves. #}
{% set count = book.styles | length %}
<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">
  <numFmts count="{{ count }}">
    {% for style, number in book.styles.items() %}
    <numFmt numFmtId="{{ 163 + number }}" formatCode="{{ '0%' if style.percent else 'General' if style.decimals is none else ('#,##0.' ~ '0' * style.decimals).rstrip('.') }}"/>
    {% endfor %}
  </numFmts>
  <fonts count="{{ 1 + count }}">
    <font><sz val="11"/><name val="Calibri"/><family val="2"/></font>
    {% for style in book.styles %}
    <font>{% if style.bold %}<b/>{% endif %}{% if style.underline %}<u/>{% endif %}<sz val="{{ style.size_pt }}"/><color rgb="FF{{ style.colour[1:] | upper }}"/><name val="{{ book.font }}"/><family val="2"/></font>
    {% endfor %}
  </fonts>
  <fills count="{{ 2 + count }}">
    <fill><patternFill patternType="none"/></fill>
    <fill><patternFill patternType="gray125"/></fill>
    {% for style in book.styles %}
    <fill><patternFill patternType="solid"><fgColor rgb="FF{{ (style.fill or '#ffffff')[1:] | upper }}"/><bgColor indexed="64"/></patternFill></fill>
    {% endfor %}
  </fills>
  <borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
  <cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
  <cellXfs count="{{ 1 + count }}">
    <xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
    {% for style, number in book.styles.items() %}
    <xf numFmtId="{{ 163 + number if style.percent or style.decimals is not none else 0 }}" fontId="{{ number }}" fillId="{{ 1 + number if style.fill else 0 }}" borderId="0" xfId="0"
        applyNumberFormat="1" applyFont="1" applyFill="1" applyAlignment="1">
      <alignment{% if style.centred %} horizontal="center"{% endif %} vertical="center"{% if style.wrap %} wrapText="1"{% endif %}/>
    </xf>
    {% endfor %}
  </cellXfs>
  <cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>
