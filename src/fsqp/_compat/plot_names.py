"""The names of MATLAB's and Octave's plot functions."""

# Their result is a handle and nothing else, so no number depends on one that is skipped.
_MAKERS = """
    animatedline annotation area axes bar bar3 bar3h barh binscatter boxchart bubblechart bubblechart3 camlight colorbar
    compass coneplot contourslice errorbar ezcontour ezcontourf ezmesh ezmeshc ezplot ezplot3 ezpolar ezsurf ezsurfc
    fcontour feather figure fill fill3 fimplicit fimplicit3 findall findobj fmesh fplot fplot3 fpolarplot fsurf gca gcf
    geoplot geoscatter gobjects groot gscatter heatmap hggroup hgtransform histogram histogram2 image imagesc imshow
    legend light line loglog mesh meshc meshz nexttile parallelplot pareto patch pcolor pie pie3 piechart plot plot3
    plotmatrix polar polaraxes polarhistogram polarplot polarscatter quiver quiver3 rectangle refline ribbon scatter
    scatter3 scatterhist semilogx semilogy sgtitle stackedplot stairs stem stem3 streamline streamribbon streamslice
    streamtube subplot subtitle surf surface surfc surfl swarmchart tetramesh text tiledlayout title trimesh triplot
    trisurf violinplot waterfall xlabel xline xregion ylabel yline yregion zlabel
"""
# These count as plots only where no result is asked for.
_OTHERS = """
    addpoints alim alpha axis axtoolbar bode bodemag box boxplot brighten camorbit campos camproj camroll camtarget
    camup camva camzoom caxis cla clabel clearpoints clf clim colormap colororder comet comet3 contour contour3 contourf
    daspect datacursormode datatip datetick drawnow fontname fontsize gplot grid hidden hist hist3 hold lightangle
    lighting linkaxes material movegui movie nichols nyquist orient pan pbaspect plotyy pzmap refresh rlim rlocus rose
    rotate3d rticks sgrid shading shg slice spy suptitle theme thetalim thetaticks uistack view voronoi whitebg yyaxis
    zgrid zoom zplane
"""
_RULERS = ("lim", "scale", "ticks", "ticklabels", "tickangle", "tickformat")

MAKERS = frozenset(_MAKERS.split())
SAVERS = frozenset(("copygraphics", "exportgraphics", "hgexport", "hgsave", "print", "saveas", "savefig"))
PLOT_FUNCTIONS = MAKERS | SAVERS | {*_OTHERS.split(), *(axis + ruler for axis in "xyz" for ruler in _RULERS)}
