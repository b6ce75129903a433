class LongForm:
    pass
