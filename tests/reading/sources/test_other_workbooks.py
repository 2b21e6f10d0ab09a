"""Every format of workbook shows what is struck through, merged, hidden or rounded."""

import io
import struct
import zipfile

import pytest

from tests.reading.sources.test_looks import ROWS, SALE
from tests.reading.support import read, read_warned, refusal, rewritten, workbook


def zipped(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def test_strict_open_xml():
    content = workbook(s=ROWS)
    for old, new in [
        (b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"spreadsheetml/main"),
        (b"schemas.openxmlformats.org/officeDocument/2006/rel", b"officeDocument/rel"),
    ]:
        content = rewritten(content, old, b"purl.oclc.org/ooxml/" + new)
    assert read(content) == SALE


def xls(style="", number_format="General"):
    xlwt = pytest.importorskip("xlwt")
    sheet = (book := xlwt.Workbook()).add_sheet("s")
    for r, row in enumerate(ROWS):
        for c, cell in enumerate(row):
            looks = (style, number_format) if cell == 9 else ()
            sheet.write(r, c, cell, xlwt.easyxf(*looks))
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_xls():
    assert read(xls()) == SALE
    assert 'cell C2: "9" is struck through' in refusal(xls("font: struck_out on"))
    assert "something else" in refusal(xls(number_format='"5"'))


def ods(old="", new=""):
    def cell(value):
        typed = (
            'o:value-type="string"'
            if isinstance(value, str)
            else f'o:value-type="float" o:value="{value}"'
        )
        return f"<t:table-cell {typed}><x:p>{value}</x:p></t:table-cell>"

    rest = '<t:table-cell t:number-columns-repeated="16380"/>'
    rows = "".join(f"<t:table-row>{''.join(map(cell, row))}{rest}</t:table-row>" for row in ROWS)
    kinds = {"o": "office", "t": "table", "x": "text", "s": "style"}
    spaces = (
        f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in kinds.items()
    )
    text = (
        f'<o:document-content {" ".join(spaces)}><o:automatic-styles><s:style s:name="out">'
        '<s:text-properties s:text-line-through-style="solid"/></s:style></o:automatic-styles>'
        f'<o:body><o:spreadsheet><t:table t:name="s">{rows}'
        f'<t:table-row t:number-rows-repeated="1048572">{rest}</t:table-row>'
        "</t:table></o:spreadsheet></o:body></o:document-content>"
    )
    assert old in text
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": text.replace(old, new, 1)})


def test_ods():
    assert read(ods()) == SALE
    nine = 'o:value="9"'
    assert 'cell C2: "9" is struck through' in refusal(ods(nine, nine + ' t:style-name="out"'))
    assert 'shows as "9"' in read_warned(ods(nine, 'o:value="9.2"'))[1]
    assert "something else" in refusal(ods(nine, 'o:value="5"'))
    assert "merged" in refusal(ods(nine, nine + ' t:number-rows-spanned="2"'))
    assert (
        "row 1 is hidden"
        in read_warned(ods("<t:table-row>", '<t:table-row t:visibility="collapse">'))[1]
    )
    assert "past the limit" in refusal(
        ods("<t:table-row>", '<t:table-row t:number-rows-repeated="999999999">')
    )


def record(kind, layout="", *fields, texts=()):
    data = struct.pack("<" + layout, *fields)
    data += b"".join(struct.pack("<I", len(text)) + text.encode("utf-16-le") for text in texts)
    return (
        bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(data)]) + data
    )


NINE = record(2, "IIi", 2, 0, 900 << 2 | 3)


def xlsb(nine=NINE, more=b""):
    """The cell styles are plain, struck through, and without decimals."""
    cells = b""
    for r, row in enumerate(ROWS):
        cells += record(0, "IIHBB", r, 0, 300, 0, 0)
        for c, cell in enumerate(row):
            is_text = isinstance(cell, str)
            plain = record(6, "II", c, 0, texts=[cell]) if is_text else record(5, "IId", c, 0, cell)
            cells += nine if cell == 9 else plain
    styles = [record(43, "HH", 220, 0), record(43, "HH", 220, 8), record(617)]
    styles += [record(47, "HHH", 0, number, font) for number, font in ((0, 0), (0, 1), (1, 0))]
    link = '<Relationship Id="{0}" Type="/{0}" Target="{0}.bin"/>'.format
    return zipped(
        {
            "xl/workbook.bin": record(156, "II", 0, 1, texts=["worksheet", "s"]),
            "xl/_rels/workbook.bin.rels": f"<r>{link('worksheet')}{link('styles')}</r>",
            "xl/styles.bin": b"".join(styles),
            "xl/worksheet.bin": cells + more,
        }
    )


def test_xlsb():
    assert read(xlsb()) == SALE
    assert 'cell C2: "9" is struck through' in refusal(xlsb(record(5, "IId", 2, 1, 9)))
    assert 'shows as "9"' in read_warned(xlsb(record(5, "IId", 2, 2, 9.2)))[1]
    assert "is a spreadsheet error" in refusal(xlsb(record(3, "IIB", 2, 0, 7)))
    assert "merged" in refusal(xlsb(more=record(176, "4I", 1, 2, 2, 2)))
    assert '"budget" is hidden' in read_warned(xlsb(more=record(60, "4IH", 3, 3, 999, 0, 1)))[1]
    assert "damaged" in refusal(xlsb(more=NINE[:-1]))
