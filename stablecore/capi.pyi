# Everything here is for compiled callers; see capi.pxd.
