{# A to ZZ. #}
{% set letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ" | list %}
{% set column_names = letters[:] %}
{% for first in letters %}{% for second in letters %}{% do column_names.append(first ~ second) %}{% endfor %}{% endfor %}
