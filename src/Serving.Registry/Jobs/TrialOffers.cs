using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <param name="Trials">What to work out, in a form that the registry does not read.</param>
public sealed record TrialOffer(string Id, string Trials);

/// <summary>The trials that running jobs offer to idle workers. Nobody is bound to take or to answer one.</summary>
public sealed class TrialOffers
{
    private readonly RegistryDatabase database;

    internal TrialOffers(RegistryDatabase database) => this.database = database;

    /// <summary>Replaces the job's offers.</summary>
    /// <returns>Their ids, in order.</returns>
    public Task<string[]> OfferAsync(JobClaim claim, IReadOnlyList<string> trials) => database.WriteAsync(
        async context =>
        {
            await JobDispatcher.GetAsync(context, claim);
            await context.TrialOffers.Where(offer => offer.JobId == claim.Id).ExecuteDeleteAsync();
            var rows = trials
                .Select(each => new TrialOfferRow { JobId = claim.Id, Attempt = claim.Attempt, Trials = each })
                .ToArray();
            context.TrialOffers.AddRange(rows);
            return Array.ConvertAll(rows, row => row.Id);
        },
        CancellationToken.None);

    /// <summary>The attempts that have offers which nobody has taken.</summary>
    public Task<List<JobClaim>> ListOfferersAsync(CancellationToken cancellation = default) => database.ReadAsync(
        context => context.TrialOffers.Where(offer => !offer.IsTaken)
            .Select(offer => new JobClaim(offer.JobId, offer.Attempt)).Distinct().ToListAsync(cancellation),
        cancellation);

    /// <summary>Takes one of an attempt's offers, if any is left. Cheap to poll.</summary>
    public async Task<TrialOffer?> TakeAsync(JobClaim claim)
    {
        IQueryable<TrialOfferRow> Open(RegistryContext context) => Of(context, claim).Where(offer => !offer.IsTaken);

        if (!await database.ReadAsync(context => Open(context).AnyAsync(), CancellationToken.None))
        {
            return null;
        }

        return await database.WriteAsync(
            async context =>
            {
                var row = await Open(context).OrderBy(offer => offer.Id).FirstOrDefaultAsync();
                row?.IsTaken = true;
                return row is null ? null : new TrialOffer(row.Id, row.Trials);
            },
            CancellationToken.None);
    }

    /// <returns>False if the offer has been replaced.</returns>
    public Task<bool> AnswerAsync(string id, string answer) => database.WriteAsync(
        async context => await context.TrialOffers.Where(offer => offer.Id == id)
            .ExecuteUpdateAsync(row => row.SetProperty(offer => offer.Answer, answer)) > 0,
        CancellationToken.None);

    /// <summary>The answers so far, by the id of their offer.</summary>
    public Task<Dictionary<string, string>> GetAnswersAsync(JobClaim claim) => database.ReadAsync(
        context => Of(context, claim).Where(offer => offer.Answer != null)
            .ToDictionaryAsync(offer => offer.Id, offer => offer.Answer!),
        CancellationToken.None);

    private static IQueryable<TrialOfferRow> Of(RegistryContext context, JobClaim claim) =>
        context.TrialOffers.Where(offer => offer.JobId == claim.Id && offer.Attempt == claim.Attempt);
}
