def read_again(spans, matches, sheet, reader):
    return []
