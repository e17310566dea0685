"""The interactive map: a folium page over compressed chunks, which opens from a file."""
