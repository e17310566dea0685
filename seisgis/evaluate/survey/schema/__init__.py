"""What a survey may say. One declaration drives the checks, the workbook and the reference."""
