using System.CommandLine;
using System.CommandLine.Help;
using Upc.Host.Commands.Dimension.Questions;
using Upc.Host.Commands.Dimension.Questions.Chains;
using Upc.Host.Output;

namespace Upc.Host.Commands.Dimension;

/// <summary><c>upc dimension</c>: the list of its questions.</summary>
internal static class DimensionCommand
{
    public static Command Create(Terminal terminal)
    {
        Question[] questions =
        [
            new CdvtQuestion(),
            new SpacerQuestion(),
            new BucketQuestion(),
            new PbsQuestion(),
            new ContractQuestion(),
            new JitterQuestion(),
            new BufferQuestion(),
            new PonQuestion(),
            new SwitchQuestion(),
            new LdollQuestion(),
            new TandemQuestion(),
            new Aal2Question(),
        ];
        var command = new Command(
            "dimension",
            "Find the loss of a policer, spacer or buffer, or the least one that meets a loss target.\n"
            + "Example: upc dimension cdvt --interval 10 --gaps geometric:0.08 --target 1e-9");
        foreach (Question question in questions)
        {
            command.Subcommands.Add(new QuestionCommand(question, terminal).Create());
        }

        command.SetAction(new HelpAction().Invoke);
        return command;
    }
}
