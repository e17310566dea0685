<?xml version="1.0" encoding="UTF-8"?>
<office:document-styles office:version="1.2"
    xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
    xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0"
    xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
    xmlns:fo="urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0">
  <office:styles>
    <style:style style:name="Default" style:family="table-cell">
      <style:text-properties fo:font-family="'{{ book.font }}'" style:font-family-asian="'{{ book.font }}'"/>
    </style:style>
  </office:styles>
  <office:automatic-styles>
    <style:page-layout style:name="landscape">
      <style:page-layout-properties fo:page-width="297mm" fo:page-height="210mm" fo:margin="10mm"
          style:print-orientation="landscape" style:scale-to="{{ book.print_scale_percent }}%"
          style:print="grid zero-values" style:print-page-order="ltr"/>
      <style:footer-style><style:header-footer-properties fo:min-height="7mm"/></style:footer-style>
    </style:page-layout>
  </office:automatic-styles>
  <office:master-styles>
    <style:master-page style:name="Default" style:page-layout-name="landscape">
      <style:footer><text:p><text:sheet-name/> · <text:page-number/></text:p></style:footer>
    </style:master-page>
  </office:master-styles>
</office:document-styles>
