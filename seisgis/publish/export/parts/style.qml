{% macro options(settings) %}
<Option type="Map">
{% for name, value in settings.items() %}
  <Option type="QString" name="{{ name }}" value="{{ value }}"/>
{% endfor %}
</Option>
{% endmacro %}
<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="LayerConfiguration|Symbology|Fields|Forms">
{% if layer != "unplaced" %}
<renderer-v2 type="RuleRenderer">
  <rules key="root">
    <rule key="all" label="{{ source.title }}">
    {% for name, label in legend.items() %}
      <rule key="{{ name }}" symbol="{{ loop.index0 }}" label="{{ label }}"
      {% if name == "demolished" %}
        filter="status IS 'demolished'"/>
      {% else %}
        filter="risk_class = '{{ name }}' AND status IS NOT 'demolished'"/>
      {% endif %}
    {% endfor %}
    </rule>
  </rules>
  <symbols>
  {# A higher pass is drawn later, so that the highest class lies on top. #}
  {% for name, colour in colours.items() %}
    {% set is_gone = name == "demolished" %}
    {% if layer == "points" %}
    <symbol type="marker" name="{{ loop.index0 }}" alpha="1">
      <layer class="SimpleMarker" enabled="1" pass="{{ loop.revindex0 }}">
        {{ options({"name": "circle", "color": colour, "size": 2.4, "outline_color": ink, "outline_width": 0.1}) }}
      </layer>
    </symbol>
    {% else %}
    <symbol type="fill" name="{{ loop.index0 }}" alpha="1">
      {# An outline in the fill's own colour keeps a house visible at the scale of a city. #}
      <layer class="SimpleFill" enabled="1" pass="{{ loop.revindex0 }}">
        {{ options({"color": colour, "style": "no" if is_gone else "solid", "outline_color": ink if is_gone else colour, "outline_width": 0.2}) }}
      </layer>
      {% if name == "too_little_known" %}
      <layer class="SimpleFill" enabled="1" pass="{{ loop.revindex0 }}">
        {{ options({"color": hatch, "style": "b_diagonal", "outline_style": "no"}) }}
      </layer>
      {% endif %}
    </symbol>
    {% endif %}
  {% endfor %}
  </symbols>
</renderer-v2>
{% endif %}
<fieldConfiguration>
{% for field, worded in labels.items() %}
  <field name="{{ field }}"><editWidget type="ValueMap"><config>
    <Option type="Map"><Option type="List" name="map">
    {% for code, label in worded.items() %}
      {{ options({label: code}) }}
    {% endfor %}
    </Option></Option>
  </config></editWidget></field>
{% endfor %}
</fieldConfiguration>
<aliases>
{% for field, alias in aliases.items() %}
  <alias field="{{ field }}" name="{{ alias }}"/>
{% endfor %}
</aliases>
<previewExpression>coalesce("name", "address", "id")</previewExpression>
<layerGeometryType>{{ {"points": 0, "footprints": 2, "unplaced": 4}[layer] }}</layerGeometryType>
</qgis>
