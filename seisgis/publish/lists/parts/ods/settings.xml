<?xml version="1.0" encoding="UTF-8"?>
{% macro item(name, type, value) %}
<config:config-item config:name="{{ name }}" config:type="{{ type }}">{{ value }}</config:config-item>
{%- endmacro %}
<office:document-settings office:version="1.2"
    xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
    xmlns:config="urn:oasis:names:tc:opendocument:xmlns:config:1.0"
    xmlns:ooo="http://openoffice.org/2004/office">
  <office:settings>
    <config:config-item-set config:name="ooo:view-settings">
      <config:config-item-map-indexed config:name="Views">
        <config:config-item-map-entry>
          {{ item("ViewId", "string", "view1") }}
          <config:config-item-map-named config:name="Tables">
            {% for sheet in book.sheets %}
            {# Split mode 2 is "frozen". #}
            <config:config-item-map-entry config:name="{{ sheet.name }}">
              {{ item("HorizontalSplitMode", "short", 2) }}
              {{ item("HorizontalSplitPosition", "int", sheet.frozen_columns) }}
              {{ item("PositionRight", "int", sheet.frozen_columns) }}
              {{ item("VerticalSplitMode", "short", 2) }}
              {{ item("VerticalSplitPosition", "int", sheet.lines | length + 1) }}
              {{ item("PositionBottom", "int", sheet.lines | length + 1) }}
              {{ item("ActiveSplitRange", "short", 2) }}
            </config:config-item-map-entry>
            {% endfor %}
          </config:config-item-map-named>
          {{ item("ActiveTable", "string", book.sheets[0].name) }}
        </config:config-item-map-entry>
      </config:config-item-map-indexed>
    </config:config-item-set>
  </office:settings>
</office:document-settings>
